// Random steps. Each takes { df, sql, columns, ordered } and gives the next, or nothing if it does not apply.
import { concat } from '../../src/index.ts';
import { aggregateRules, instantiate, quote, randomExpression } from './expressions.js';
import { KINDS, newColumn, newColumns } from './tables.js';

export const ids = (columns) => columns.map(({ id }) => id);
export const names = (columns) => columns.map(({ name }) => name);
export const exact = (columns) => columns.filter(({ kind }) => kind in KINDS);
export const anyKind = (r, { columns }) => r.pick(exact(columns))?.kind ?? 'int';

export function someOf(r, columns) {
  const chosen = columns.filter(() => r.chance(0.4));
  return chosen.length > 0 ? chosen : columns.slice(0, 1);
}

/** The table with a new column, or with one replaced. */
export function assigned(r, table, kind, { text, sql }) {
  const column = newColumn(r, kind, r.chance(0.3) ? [] : table.columns);
  const replaced = table.columns.some(({ name }) => name === column.name);
  const columns = replaced
    ? table.columns.map((old) => (old.name === column.name ? column : old))
    : [...table.columns, column];
  return {
    ...table,
    columns,
    df: table.df.assign(new Map([[column.name, text]])),
    sql: `select *, ${sql} as ${column.id} from (${table.sql})`,
  };
}

export function randomAggregate(r, table) {
  const [kind, ...rule] = r.pick(aggregateRules(anyKind(r, table), table.ordered));
  return { kind, ...instantiate(rule, (operand) => randomExpression(r, operand, table.columns, r.below(2))) };
}

export const STEPS = {
  filter(r, table) {
    const { text, sql } = randomExpression(r, 'bool', table.columns);
    // Most conditions would leave too few rows for the later steps to show anything.
    const wrap = r.chance(0.7) ? (x) => `coalesce(${x}, true)` : (x) => x;
    return { ...table, df: table.df.filter(wrap(text)), sql: `from (${table.sql}) where ${wrap(sql)}` };
  },
  assign(r, table) {
    const kind = r.pick(Object.keys(KINDS));
    return assigned(r, table, kind, randomExpression(r, kind, table.columns));
  },
  assignAggregate(r, table) {
    const { kind, text, sql } = randomAggregate(r, table);
    return assigned(r, table, kind, {
      text,
      sql: `(select any_value(total) from (select ${sql} as total, count(*) from (${table.sql})))`,
    });
  },
  select(r, table) {
    const columns = someOf(r, table.columns).reverse();
    return { ...table, columns, df: table.df.select(names(columns)) };
  },
  rename(r, table) {
    const [old, { name }] = [r.pick(table.columns), newColumn(r, 'int', table.columns)];
    return {
      ...table,
      df: table.df.rename(new Map([[old.name, name]])),
      columns: table.columns.map((column) => (column === old ? { ...old, name } : column)),
    };
  },
  dropNulls(r, table) {
    const { name, id } = r.pick(table.columns);
    return { ...table, df: table.df.dropNulls([name]), sql: `from (${table.sql}) where ${id} is not null` };
  },
  limit(r, table) {
    const n = r.below(40);
    return table.ordered && { ...table, df: table.df.limit(n), sql: `from (${table.sql}) order by o limit ${n}` };
  },
  dropDuplicates(r, table) {
    const keys = someOf(r, exact(table.columns));
    if (keys.length === 0 || !table.ordered) return undefined;
    const sql = `from (${table.sql}) qualify row_number() over (partition by ${ids(keys)} order by o) = 1`;
    return { ...table, ordered: false, df: table.df.dropDuplicates(names(keys)), sql };
  },
  groupBy(r, table) {
    const keys = r.chance(0.2) ? [] : someOf(r, exact(table.columns)).slice(0, 2);
    const outputs = r.list(1 + r.below(4), () => randomAggregate(r, table));
    const made = newColumns(
      r,
      outputs.map(({ kind }) => kind),
      keys,
    );
    const columns = [...keys, ...made];
    const df = table.df
      .groupBy(names(keys), { splitOut: r.pick([undefined, undefined, 3]) })
      .agg(new Map(made.map(({ name }, i) => [name, outputs[i].text])));
    const items = [...ids(keys), ...made.map(({ id }, i) => `${outputs[i].sql} as ${id}`), 'count(*) as o'];
    return {
      df,
      columns,
      ordered: false,
      sql: `select ${items} from (${table.sql}) ${keys.length > 0 ? `group by ${ids(keys)}` : ''}`,
    };
  },
  concatWithItself(r, table) {
    const other = STEPS.filter(r, table);
    const half = (sql, which) => `select ${ids(table.columns)}, o, ${which} as half from (${sql})`;
    const sql = `select ${ids(table.columns)}, row_number() over (order by half, o) as o from (${half(other.sql, 0)} union all ${half(table.sql, 1)})`;
    return { ...table, df: concat([other.df, table.df]), sql };
  },
  mapPartitions: (r, table) => ({
    ...table,
    df: table.df.mapPartitions((partition) => partition, { local: r.chance(0.3), preservesIndex: r.chance(0.5) }),
  }),
  splitAndExplode(_, table) {
    const column = table.columns.find(({ kind }) => kind === 'text');
    if (!column) return undefined;
    const { name, id } = column;
    const parts = `coalesce(string_split(${id}, 'b'), [null])`;
    const exploded = `select * replace (unnest(${parts}) as ${id}), generate_subscripts(${parts}, 1) as item from (${table.sql})`;
    const df = table.df.assign(new Map([[name, `split(${quote(name)}, 'b')`]])).explode(name);
    return {
      ...table,
      df,
      sql: `select ${ids(table.columns)}, row_number() over (order by o, item) as o from (${exploded})`,
    };
  },
};
