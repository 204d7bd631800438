// Random steps that pair rows by nearness, make more rows, or take some by their place.
import { anyKind, exact, ids, names, someOf } from './steps.js';
import { newColumn, newColumns, randomTable } from './tables.js';

/** For each kind that has distances: a tolerance, and the same as SQL. */
const TOLERANCES = {
  int: (r, n = r.below(4)) => [n + r.pick([0, 0.5]), n],
  big: () => [2n ** 63n, '9223372036854775808'],
  float: () => [0.75, 0.75],
  decimal: () => ['3.15', 3.15],
  date: () => ['23d', 23],
  moment: () => ['17000123ms', 17_000_123],
};

function distanceSql(kind, a, b) {
  if (kind === 'moment') return `abs(epoch_ms(${a}) - epoch_ms(${b}))`;
  return kind === 'float'
    ? `if(${a} = ${b}, 0, abs(${a} - ${b}))`
    : `abs(${a}${kind === 'big' ? '::hugeint' : ''} - ${b})`;
}

export const RESHAPE_STEPS = {
  mergeAsof(r, table) {
    const on = r.pick(exact(table.columns));
    if (!on) return undefined;
    const by = r.chance(0.4) ? [] : someOf(r, exact(table.columns)).slice(0, r.pick([1, 1, 2]));
    const alike = ({ kind }) => (kind === 'int' ? r.pick(['int', 'small']) : kind);
    const other = randomTable(r, [...[on, ...by].map(alike), 'text', 'int'], table.columns);
    const [otherOn, ...rest] = other.columns;
    const hasDistances = on.kind in TOLERANCES;
    const direction = r.pick(['backward', 'forward', ...(hasDistances ? ['nearest'] : [])]);
    const [tolerance, most] = hasDistances && r.chance(0.4) ? TOLERANCES[on.kind](r) : [];
    const distance = distanceSql(on.kind, on.id, otherOn.id);
    const [back, ahead] = [`${otherOn.id} <= ${on.id}`, `${otherOn.id} >= ${on.id}`];
    const conditions = [
      ...by.map(({ id }, i) => `${id} = ${rest[i].id}`),
      { backward: back, forward: ahead, nearest: `(${back} or ${ahead})` }[direction],
      ...(tolerance === undefined ? [] : [`${distance} <= ${most}`]),
    ];
    const order = {
      backward: `${otherOn.id} desc, r.o desc`,
      forward: `${otherOn.id}, r.o`,
      nearest: `${distance}, ${back} desc, if(${back}, ${otherOn.id}, null) desc, ${otherOn.id}, if(${back}, -r.o, r.o)`,
    }[direction];
    const keys = {
      leftOn: on.name,
      rightOn: otherOn.name,
      leftBy: names(by),
      rightBy: names(rest.slice(0, by.length)),
    };
    const columns = [...table.columns, ...other.columns];
    const pairs = `(select *, row_number() over () as place from (${table.sql})) l left join (${other.sql}) r on ${conditions.join(' and ')}`;
    return {
      ...table,
      columns,
      df: table.df.mergeAsof(other.df, { ...keys, direction, tolerance }),
      sql: `select ${ids(columns)}, l.o from ${pairs} qualify row_number() over (partition by place order by ${order}) = 1`,
    };
  },
  cross(r, table) {
    const other = randomTable(r, ['text'], table.columns);
    const [n, columns] = [r.below(7), [...table.columns, ...other.columns]];
    return {
      columns,
      ordered: false,
      df: table.df.merge(other.df.limit(n), { how: 'cross' }),
      sql: `select ${ids(columns)}, 0 as o from (${table.sql}), (from (${other.sql}) where o < ${n})`,
    };
  },
  indicator(r, table) {
    const key = r.pick(exact(table.columns));
    if (!key) return undefined;
    const other = randomTable(r, [key.kind], table.columns);
    const [how, both] = [r.pick(['inner', 'left', 'right', 'outer']), [...table.columns, ...other.columns]];
    const made = newColumn(r, 'text', both);
    const origin = "case when l.o is null then 'right_only' when r.o is null then 'left_only' else 'both' end";
    return {
      columns: [...both, made],
      ordered: false,
      df: table.df.merge(other.df, { leftOn: key.name, rightOn: other.columns[0].name, how, indicator: made.name }),
      sql: `select ${ids(both)}, ${origin} as ${made.id}, 0 as o from (${table.sql}) l ${how === 'outer' ? 'full' : how} join (${other.sql}) r on ${key.id} = ${other.columns[0].id}`,
    };
  },
  melt(r, table) {
    const kind = anyKind(r, table);
    const melted = table.columns.filter((column) => column.kind === kind);
    if (melted.length === 0) return undefined;
    const keep = table.columns.filter(() => r.chance(0.5));
    const [name, value] = newColumns(r, ['text', kind], keep);
    const columns = [...keep, name, value];
    const rows = melted.map(
      (column, i) =>
        `select ${[...ids(keep), `'${column.name.replaceAll("'", "''")}' as ${name.id}`]}, ${column.id} as ${value.id}, o, ${i} as item from (${table.sql})`,
    );
    return {
      ...table,
      columns,
      df: table.df.melt({ keep: names(keep), columns: names(melted), name: name.name, value: value.name }),
      sql: `select ${ids(columns)}, row_number() over (order by o, item) as o from (${rows.join(' union all ')})`,
    };
  },
  offset(r, table) {
    const [n, offset] = [r.below(50), r.below(r.pick([4, 40]))];
    const sql = `from (${table.sql}) order by o limit ${n} offset ${offset}`;
    return table.ordered && { ...table, df: table.df.limit(n, { offset }), sql };
  },
  keepDuplicates(r, table) {
    const [keys, keep] = [someOf(r, exact(table.columns)), r.pick(['last', 'none'])];
    if (keys.length === 0 || !table.ordered) return undefined;
    const test =
      keep === 'last'
        ? `row_number() over (partition by ${ids(keys)} order by o desc)`
        : `count(*) over (partition by ${ids(keys)})`;
    const df = table.df.dropDuplicates(names(keys), { keep });
    return { ...table, ordered: false, df, sql: `from (${table.sql}) qualify ${test} = 1` };
  },
};
