import { duckdb } from '../duckdb.js';

const [threads, sql] = process.argv.slice(2);
console.log(JSON.stringify(await (await duckdb(threads))(sql)));
