// Random steps that order, cut and combine frames.
import { instantiate, quote, randomExpression } from './expressions.js';
import { anyKind, assigned, exact, ids, names, randomAggregate, STEPS, someOf } from './steps.js';
import { KINDS, newColumn, newColumns, randomTable, sqlValue } from './tables.js';

const indexColumn = ({ df, columns }) => exact(columns).find(({ name }) => name === df.index);
const reordered = (table, order) =>
  `select ${ids(table.columns)}, row_number() over (order by ${order}, o) as o from (${table.sql})`;

function indexed(r, given, column) {
  const df = given.df.dropNulls([column.name]).setIndex(column.name, { npartitions: r.pick([undefined, 1, 2, 6]) });
  return {
    ...given,
    df,
    sql: reordered({ ...given, sql: `from (${given.sql}) where ${column.id} is not null` }, column.id),
  };
}

function withIndex(r, table, kinds = Object.keys(KINDS)) {
  if (kinds.includes(indexColumn(table)?.kind)) return table;
  const column = r.pick(table.columns.filter(({ kind }) => kinds.includes(kind)));
  return column && indexed(r, table, column);
}

/** [result kind, ddf, SQL]. `@` stands for the start of the window's definition. */
function windowRules(r, kind) {
  const [x, n] = [`$${kind}`, 1 + r.below(r.pick([3, 25]))];
  const rows = `over (@ order by o rows ${n - 1} preceding)`;
  const cumulative = (fn, operand) => `if(${operand} is null, null, ${fn}(${operand}) over (@ order by o))`;
  const fewest = 1 + r.below(n);
  const rolling = (fn, operand, least = n) =>
    `if(count(${operand}) ${rows} >= ${least}, ${fn}(${operand}) ${rows}, null)`;
  const ranking = (fn) => `if(${x} is null, null, ${fn}() over (@ order by ${x} nulls last))`;
  // The values from a row back to the start, or on to the end.
  const toward = (end, operand) =>
    `list_reverse(list(${operand}) over (@ order by o ${end === 'start' ? 'asc' : 'desc'} rows unbounded preceding))`;
  const nearest = (end, operand) => `list_filter(${toward(end, operand)}, lambda v: v is not null)[1]`;
  const distance = (end) => `(list_position(${toward(end, '$int is not null')}, true) - 1)`;
  const decayed = (term) => `list_sum(list_transform(${toward('start', '$int')}, lambda v, i: ${term} * pow(0.75, i)))`;
  return [
    ['int', 'cumsum($int)', `${cumulative('sum', '$int')}::bigint`],
    ['float', 'cumsum($float)', cumulative('sum', '$float')],
    [kind, `cummin(${x})`, cumulative('min', x)],
    [kind, `cummax(${x})`, cumulative('max', x)],
    [kind, `shift(${x}, ${n})`, `lag(${x}, ${n}) over (@ order by o)`],
    [kind, `shift(${x}, -${n})`, `lead(${x}, ${n}) over (@ order by o)`],
    ['int', 'diff($int)', '($int - lag($int) over (@ order by o))'],
    ['int', `rollingSum($int, ${n})`, `${rolling('sum', '$int')}::bigint`],
    [kind, `rollingMax(${x}, ${n})`, rolling('max', x)],
    ['fuzzy', `rollingMean($float, ${n})`, rolling('avg', '$float')],
    ['fuzzy', `rollingStd($int, ${n})`, rolling('stddev_samp', '$int')],
    ['int', `rollingSum($int, ${n}, ${fewest})`, `${rolling('sum', '$int', fewest)}::bigint`],
    [kind, `rollingMin(${x}, ${n}, ${fewest})`, rolling('min', x, fewest)],
    ['float', `rollingMedian($int, ${n}, ${fewest})`, `${rolling('median', '$int', fewest)}::double`],
    ['int', `rollingCount(${x}, ${n}, ${fewest})`, `if(count(*) ${rows} >= ${fewest}, count(${x}) ${rows}, null)`],
    ['int', 'rowNumber()', 'row_number() over (@ order by o)'],
    ['int', `rank(${x})`, ranking('rank')],
    ['int', `denseRank(${x})`, ranking('dense_rank')],
    [kind, `fillForward(${x})`, nearest('start', x)],
    [kind, `fillBackward(${x})`, nearest('end', x)],
    [
      'fuzzy',
      'interpolate($int)',
      `coalesce($int, (${nearest('start', '$int')} * ${distance('end')} + ${nearest('end', '$int')} * ${distance('start')})
        / (${distance('start')} + ${distance('end')}))`,
    ],
    ['fuzzy', `pctChange($int, ${n})`, `($int / lag($int, ${n}) over (@ order by o) - 1)`],
    ['fuzzy', 'ewmMean($int, 0.25)', `(${decayed('v')} / ${decayed('(v - v + 1)')})`],
    ['fuzzy', 'cumprod($small / 2)', cumulative('product', '($small / 2)')],
    ['int', 'cumprod(sign($small))', `(${cumulative('product', 'sign($small)')})::bigint`],
  ];
}

function window(r, table, [kind, ...rule]) {
  const by = r.chance(0.4) ? someOf(r, exact(table.columns)).slice(0, 2) : [];
  const { text, sql } = instantiate(rule, (operand) => randomExpression(r, operand, table.columns, r.below(2)));
  return assigned(r, table, kind, {
    text: by.length > 0 ? `${text} over (${names(by).map(quote)})` : text,
    sql: sql.replaceAll('@', by.length > 0 ? `partition by ${ids(by)}` : ''),
  });
}

export const LAYOUT_STEPS = {
  setIndex: (r, table) => exact(table.columns).length > 0 && indexed(r, table, r.pick(exact(table.columns))),
  resetIndex: (_, table) => ({ ...table, df: table.df.resetIndex() }),
  sort(r, table) {
    // Sorting by every column gives an order to a table that has none.
    const total = !table.ordered && exact(table.columns).length === table.columns.length;
    const keys = total ? table.columns : someOf(r, exact(table.columns));
    const descending = keys.map(() => r.chance(0.4));
    const order = keys.map(({ id }, i) => `${id} ${descending[i] ? 'desc' : 'asc'} nulls last`);
    const sorted = keys.length > 0 && {
      ...table,
      ordered: table.ordered || total,
      df: table.df.sort(names(keys), { descending }),
      sql: reordered(table, order),
    };
    return (sorted && r.chance(0.3) && STEPS.limit(r, sorted)) || sorted;
  },
  repartition(r, table) {
    const freq = ['date', 'moment'].includes(indexColumn(table)?.kind) && r.chance(0.5) && r.pick(['3mo', '5w']);
    return {
      ...table,
      df: table.df.repartition(
        freq ? { freq } : r.chance(0.7) ? { npartitions: 1 + r.below(9) } : { partitionSize: 300 },
      ),
    };
  },
  loc(r, given) {
    const table = withIndex(r, given);
    if (!table) return undefined;
    const { id, kind } = indexColumn(table);
    const [from, to] = r.list(2, () => (r.chance(0.4) ? null : KINDS[kind].value(r)));
    const sql = `from (${table.sql}) where coalesce(${id} >= ${sqlValue(from, kind)}, true) and coalesce(${id} <= ${sqlValue(to, kind)}, true)`;
    return { ...table, df: table.df.loc(from, to), sql };
  },
  merge(r, given) {
    const key = r.pick(exact(given.columns));
    if (!key) return undefined;
    const kind = { int: r.pick(['int', 'small', 'float']), small: r.pick(['int', 'small']) }[key.kind] ?? key.kind;
    let [table, other] = [given, randomTable(r, [kind, 'text'], given.columns)];
    const [otherKey, ...payload] = other.columns;
    if (r.chance(0.4)) [table, other] = [indexed(r, table, key), indexed(r, other, otherKey)];
    const how = r.pick(['inner', 'left', 'right', 'outer', 'semi', 'anti']);
    const joined = `from (${table.sql}) l ${how === 'outer' ? 'full' : how} join (${other.sql}) r on ${key.id} = ${otherKey.id}`;
    const result = (df, columns, items = ids(columns)) => ({
      df,
      columns,
      ordered: false,
      sql: `select ${items}, 0 as o ${joined}`,
    });
    const filters = how === 'semi' || how === 'anti';
    if (kind !== key.kind || r.chance(0.5)) {
      return result(table.df.merge(other.df, { leftOn: key.name, rightOn: otherKey.name, how }), [
        ...table.columns,
        ...(filters ? [] : other.columns),
      ]);
    }
    const df = table.df.merge(other.df.rename(new Map([[otherKey.name, key.name]])), { on: [key.name], how });
    const columns = [...table.columns, ...(filters ? [] : payload)];
    return result(
      df,
      columns,
      columns.map(({ id }) => (id === key.id && !filters ? `coalesce(${id}, ${otherKey.id}) as ${id}` : id)),
    );
  },
  window: (r, table) => table.ordered && window(r, table, r.pick(windowRules(r, anyKind(r, table)))),
  windowOnIndex(r, given) {
    const table = withIndex(r, given, ['date', 'moment']);
    if (!table) return undefined;
    const [freq, interval] = r.pick([
      ['1d', '1 day'],
      ['9w', '63 days'],
      ['2mo', '2 months'],
    ]);
    const id = `${indexColumn(table).id}::timestamp`;
    const frame = `over (@ order by epoch_us(${id}) range between epoch_us(${id}) - epoch_us(${id} - interval '${interval}') - 1 preceding and current row)`;
    const fewest = 1 + r.below(3);
    const ifEnough = (sql) => `if(count($int) ${frame} >= ${fewest}, ${sql} ${frame}, null)`;
    const rules = [
      ['int', `rollingSum($int, '${freq}')`, `(sum($int) ${frame})::bigint`],
      ['int', `rollingMax($int, '${freq}', ${fewest})`, ifEnough('max($int)')],
      ['float', `rollingMedian($int, '${freq}', ${fewest})`, `${ifEnough('median($int)')}::double`],
      ['int', `rollingCount($int, '${freq}')`, `count($int) ${frame}`],
    ];
    return window(r, table, r.pick(rules));
  },
  over(r, table) {
    const by = someOf(r, exact(table.columns)).slice(0, 2);
    const { kind, text, sql } = randomAggregate(r, table);
    const same = by.map(({ id }) => `g.k${id} is not distinct from ${id}`).join(' and ');
    const totals = `select ${by.map(({ id }) => `${id} as k${id}`)}, ${sql} as total from (${table.sql}) group by ${ids(by)}`;
    return (
      by.length > 0 &&
      assigned(r, table, kind, {
        text: `${text} over (${names(by).map(quote)})`,
        sql: `(select total from (${totals}) g where ${same})`,
      })
    );
  },
  resample(r, given) {
    const table = withIndex(r, given, ['date', 'moment']);
    if (!table) return undefined;
    const index = indexColumn(table);
    const [freq, unit] = r.pick([
      ['1d', 'day'],
      ['1w', 'week'],
      ['1mo', 'month'],
    ]);
    const zone = index.kind === 'moment' ? r.pick([undefined, 'Asia/Kathmandu', 'America/St_Johns']) : undefined;
    const keys = exact(table.columns).filter((column) => column !== index && r.chance(0.25));
    const { kind, text, sql } = randomAggregate(r, table);
    const [made] = newColumns(r, [kind], [...keys, index]);
    const label = newColumn(r, index.kind, []).id;
    const by = keys.map(({ id }) => `${id}, `).join('');
    const start = `date_trunc('${unit}', timezone('${zone ?? 'UTC'}', ${index.id}::timestamptz))::timestamp`;
    const ends = `select ${by}min(${start}) as low, max(${start}) as high from (${table.sql}) group by all`;
    const periods = `select ${by}unnest(generate_series(low, high, interval 1 ${unit})) as period from (${ends})`;
    const totals = `select ${by}${start} as period, ${sql} as total, count(*) from (${table.sql}) group by ${by}period`;
    const same = [...keys.map(({ id }) => id), 'period'].map((id) => `p.${id} is not distinct from t.${id}`);
    const value = /^(count|nunique|approxNunique)\(/.test(text) ? 'coalesce(total, 0)' : 'total';
    const own = keys.map(({ id }) => `p.${id}, `).join('');
    const source = keys.length > 0 ? table.df.groupBy(names(keys)) : table.df;
    return {
      df: source.resample(freq, { zone }).agg(new Map([[made.name, text]])),
      columns: [...keys, { ...index, id: label }, made],
      ordered: true,
      sql: `select ${own}timezone('${zone ?? 'UTC'}', p.period)::${KINDS[index.kind].sql} as ${label}, ${value} as ${made.id},
        row_number() over (order by ${own}p.period) as o from (${periods}) p left join (${totals}) t on ${same.join(' and ')}`,
    };
  },
  mapOverlap(r, table) {
    const column = table.ordered && table.columns.find(({ kind }) => kind === 'int');
    if (!column) return undefined;
    const [before, after] = [r.below(9), r.below(9)];
    const neighbours = (part, { args: [name, back, ahead] }) => {
      const values = [...part.getChild(name)];
      const sums = values.map((_, i) => (values[i - back] ?? 0n) + (values[i + ahead] ?? 0n));
      return new Map(
        part.schema.fields.map((field, i) => [field.name, field.name === name ? sums : part.getChildAt(i)]),
      );
    };
    const sum = `coalesce(lag(${column.id}, ${before}) over (order by o), 0) + coalesce(lead(${column.id}, ${after}) over (order by o), 0)`;
    const df = table.df.mapOverlap(neighbours, {
      before,
      after,
      args: [column.name, before, after],
      local: r.chance(0.3),
    });
    return { ...table, df, sql: `select * replace (${sum} as ${column.id}) from (${table.sql})` };
  },
};
