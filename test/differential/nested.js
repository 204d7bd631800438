// A table in Parquet with a nested column that other steps carry along, and expressions on its parts.
import { join } from 'node:path';
import { readParquet } from '../../src/index.ts';
import { folder } from '../support/files.js';
import { literal, sql } from '../support/oracle.js';
import { quote } from './expressions.js';
import { newColumn, newColumns } from './tables.js';

const TYPE =
  'struct<n: int64, t: string, inside: struct<n: int64, b: bool>, list: list<struct<n: int64, t: string>>, ns: list<int64>, map: map<string, int64>>';

/** [kind, ddf, SQL], where `$` is the column. */
const PARTS = [
  ['int', '$.n'],
  ['text', "$['t']"],
  ['int', '$.inside.n'],
  ['bool', '$.inside.b'],
  ['bool', '$.inside is null'],
  ['bool', '$ is null'],
  ['int', '$.list[0].n', '$.list[1].n'],
  ['text', '$.list[-1].t'],
  ['int', 'length($.list)'],
  ['int', '$.ns[$.n]', '$.ns[$.n + ($.n >= 0)::int]'],
  ['bool', 'contains($.ns, $.inside.n)'],
  ['int', '$.map[$.t]'],
  ['text', `parseJson(toJson($), '${TYPE}').t`, '$.t'],
];

export async function withNestedColumn(r, table) {
  const sometimes = (value) => `case when o % ${2 + r.below(5)} != ${r.below(3)} then ${value} end`;
  const n = () => sometimes(`(o * ${1 + r.below(5)} % 6 - 2)::bigint`);
  const t = () => sometimes(`chr((97 + o % ${1 + r.below(3)})::int)`);
  const some = (item) => sometimes(`[${r.list(3, item)}][1:o % 4]`);
  const inside = sometimes(`{n: ${n()}, b: ${sometimes('o % 2 = 0')}}`);
  const list = some(() => sometimes(`{n: ${n()}, t: ${t()}}`));
  const map = sometimes(`map {'a': ${n()}, 'b': ${n()}}`);
  const value = sometimes(`{n: ${n()}, t: ${t()}, inside: ${inside}, list: ${list}, ns: ${some(n)}, map: ${map}}`);
  const added = newColumn(r, 'opaque', table.columns);
  const [columns, query] = [[...table.columns, added], `select *, ${value} as ${added.id} from (${table.sql})`];
  const paths = [0, 1].map(() => join(folder(), 'table.parquet'));
  for (const [i, path] of paths.entries())
    await sql(`copy (select * exclude (o) from (${query}) where (o >= 5) = ${i === 1} order by o) to ${literal(path)}`);
  const df = (await readParquet(paths)).rename(new Map(columns.map(({ id, name }) => [id, name])));
  return { ...table, df, columns, sql: query };
}

/** Some parts of each such column in its place. */
export function takeParts(r, table) {
  const isNested = ({ name }) => table.df.schema[name] === TYPE;
  const parts = table.columns
    .filter(isNested)
    .flatMap((column) => r.list(1 + r.below(3), () => [column, ...r.pick(PARTS)]));
  const added = newColumns(
    r,
    parts.map(([, kind]) => kind),
    table.columns,
  );
  const columns = [...table.columns.filter((column) => !isNested(column)), ...added];
  const texts = parts.map(([{ name }, , text], i) => [added[i].name, text.replaceAll('$', () => quote(name))]);
  const items = parts.map(([{ id }, , text, own = text], i) => `, ${own.replaceAll('$', id)} as ${added[i].id}`);
  return {
    ...table,
    columns,
    df: table.df.assign(new Map(texts)).select(columns.map(({ name }) => name)),
    sql: `select *${items.join('')} from (${table.sql})`,
  };
}
