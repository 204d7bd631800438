// From a database cursor to Parquet and back, a page at a time, with every digit kept.
import { join } from 'node:path';
import { PGlite, types } from '@electric-sql/pglite';
import { fromIterable, readParquet } from 'ddf';
import { folder } from './support/made-up.js';

// A Date would drop the microseconds, so the driver is told to leave timestamps as text.
export const db = await PGlite.create({ parsers: { [types.TIMESTAMPTZ]: String, [types.TIMESTAMP]: String } });
await db.exec(`
  create table orders (id bigint, amount numeric(28, 6), placed timestamptz, due timestamp, note text);
  create table restored (like orders);
  insert into orders
  select 9007199254740000 + i, nullif(i % 7, 0) * 123456789012345678.000001 - i,
    timestamptz '2024-03-30 12:00+01' + i * interval '61.000001 s', timestamp '1969-12-31' + nullif(i % 5, 0) * interval '7:00:00.000007',
    (array[null, '', 'NULL', '007', e'"Zoë",\\n😀\\\\'])[1 + i % 5]
  from generate_series(1, 2500) i`);

async function* pages(query) {
  await db.exec(`begin; declare page cursor for ${query}`);
  try {
    for (;;) {
      const { rows } = await db.query('fetch 1000 from page');
      if (rows.length === 0) return;
      yield rows;
    }
  } finally {
    await db.exec('rollback');
  }
}

export const path = join(folder, 'orders.parquet');
const orders = await fromIterable(pages('select * from orders order by id'), {
  types: { id: 'int64', amount: 'decimal(28,6)', placed: 'timestamptz', due: 'timestamp', note: 'string' },
});
await orders.toParquet(path).finally(() => orders.unpersist());

// As text, each value gets back to the database exactly.
const stored = (await readParquet(path)).cast({ id: 'string', placed: 'string', due: 'string' });
await db.transaction(async (tx) => {
  const page = [];
  const insert = () =>
    tx.query('insert into restored select * from json_populate_recordset(null::restored, $1)', [page.splice(0)]);
  for await (const row of stored.rows()) if (page.push(row) === 1000) await insert();
  await insert();
});

console.table((await db.query('select * from restored order by id desc limit 3')).rows);
