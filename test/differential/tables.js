// Random tables, in ddf and as SQL for the oracle. In SQL the columns have plain names, and `o` is the row order.
import { fromColumns } from '../../src/index.ts';
import { literal } from '../support/oracle.js';

const TEXTS = ['', 'a', 'A', 'ab', 'b c', "it's", 'é', 'ﬀ', '😀', 'zebra', '%', 'a"b'];
const BIG = [2n ** 63n - 1n, -(2n ** 63n), 2n ** 53n + 1n, 2n ** 53n, -1n, 0n];
const DAY = 86_400_000;

/** Floats are quarters, so that sums are exact in any order and later steps can depend on them. */
export const KINDS = {
  int: { type: 'int64', sql: 'bigint', value: (r) => r.below(12) - 4 },
  small: { type: 'int16', sql: 'smallint', value: (r) => r.below(9) - 2 },
  big: { type: 'int64', sql: 'bigint', value: (r) => r.pick(BIG) },
  float: {
    type: 'float64',
    sql: 'double',
    value: (r) => (r.chance(0.06) ? r.pick([Number.NaN, Infinity]) : (r.below(40) - 12) / 4),
  },
  decimal: {
    type: 'decimal(20,2)',
    sql: 'decimal(20,2)',
    value: (r) => r.pick(['0.10', '-3.05', '7.00', '0.00', '12345678901234567.89']),
  },
  text: { type: 'string', sql: 'varchar', value: (r) => r.pick(TEXTS) },
  bool: { type: 'bool', sql: 'boolean', value: (r) => r.chance(0.5) },
  date: { type: 'date', sql: 'date', value: (r) => new Date((r.below(30) * 23 - 300) * DAY) },
  moment: { type: 'timestamp', sql: 'timestamp', value: (r) => new Date((r.below(60) - 30) * 17_000_123) },
};

const NAMES = [
  'a',
  'A',
  'select',
  'two words',
  'x"; drop table t; --',
  '__proto__',
  '2020',
  'rowid',
  '_1',
  'é',
  'r',
  'c0',
  "o'",
  'count',
  '',
];

let ids = 0;

export function newColumn(r, kind, taken) {
  const free = NAMES.filter((name) => !taken.some((column) => column.name === name));
  return { name: free.length > 0 ? r.pick(free) : `n${ids}`, id: `v${ids++}`, kind };
}

export function newColumns(r, kinds, taken) {
  const made = [];
  for (const kind of kinds) made.push(newColumn(r, kind, [...taken, ...made]));
  return made;
}

export function sqlValue(value, kind) {
  const text = value instanceof Date ? value.toISOString().slice(0, kind === 'date' ? 10 : -1) : String(value);
  return `${value === null ? 'null' : literal(text)}::${KINDS[kind].sql}`;
}

export function randomTable(
  r,
  kinds = ['int', ...r.list(2 + r.below(4), () => r.pick(Object.keys(KINDS)))],
  taken = [],
) {
  const columns = newColumns(r, kinds, taken);
  const length = r.chance(0.05) ? 0 : 1 + r.below(r.pick([8, 70]));
  const data = columns.map(({ kind }) => {
    const nulls = r.pick([0, 0, 0.2, 0.2, 0.9]);
    return r.list(length, () => (r.chance(nulls) ? null : KINDS[kind].value(r)));
  });
  const byName = (pick) => new Map(columns.map((column, i) => [column.name, pick(column, i)]));
  const df = fromColumns(
    byName((_, i) => data[i]),
    { types: byName(({ kind }) => KINDS[kind].type), npartitions: r.pick([1, 2, 3, 5, 11]) },
  );
  const rows = r.list(
    length + 1,
    (row) => `(${[row, ...columns.map(({ kind }, i) => sqlValue(data[i][row] ?? null, kind))]})`,
  );
  return {
    df,
    columns,
    ordered: true,
    sql: `select * from (values ${rows}) t(o, ${columns.map(({ id }) => id)}) where o < ${length}`,
  };
}
