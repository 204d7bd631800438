// The function as a vectorized UDF inside one COPY, so that DuckDB's threads read and write while it runs.
import { DOUBLE, DuckDBInstance, DuckDBScalarFunction, INTEGER, STRUCT, VARCHAR } from '@duckdb/node-api';
import { literal } from '../duckdb.js';
import { enrich } from '../row-function.js';

const [input, output, threads] = process.argv.slice(2);
const connection = await (await DuckDBInstance.create(':memory:', { threads })).connect();
connection.registerScalarFunction(
  DuckDBScalarFunction.create({
    name: 'enrich',
    parameterTypes: [VARCHAR, INTEGER, INTEGER, DOUBLE],
    returnType: STRUCT({ label: VARCHAR, score: DOUBLE }),
    // It is called once for both fields.
    volatile: true,
    mainFunction(_, chunk, result) {
      const [id3, v1, v2, v3] = [0, 1, 2, 3].map((i) => chunk.getColumnVector(i));
      for (let row = 0, count = chunk.rowCount; row < count; row++) {
        const { label, score } = enrich(id3.getItem(row), v1.getItem(row), v2.getItem(row), v3.getItem(row));
        result.setItemValue(row, 0, label);
        result.setItemValue(row, 1, score);
      }
      result.flush();
    },
  }),
);
const enriched = `select *, enrich(id3, v1::integer, v2::integer, v3) as added from read_csv(${literal(input)})`;
await connection.run(
  `copy (select * exclude (added), added.* from (${enriched})) to ${literal(output)} (compression snappy)`,
);
