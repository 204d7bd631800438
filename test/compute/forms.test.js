// Each vector form against the SQL that defines it. The cases come from the table of functions, so a new entry is
// covered as soon as it names a form.
import { expect, test } from 'vitest';
import { nullColumn } from '../../io/table/column.ts';
import { withScratch } from '../../io/table/scratch.ts';
import { INT64, STRING, typeName } from '../../io/table/types.ts';
import { flat } from '../../io/table/vector.ts';
import { columnOf, vectorOf } from '../../io/table/vector-columns.ts';
import { Grouping } from '../../src/compute/aggregate/grouping.ts';
import { Program } from '../../src/compute/evaluate/program.ts';
import { valueAt, vectorFrom } from '../../src/compute/evaluate/values.ts';
import { kernelParts } from '../../src/compute/kernel-parts.ts';
import { rowsOfBatch } from '../../src/compute/rows.ts';
import { withWindows } from '../../src/compute/window/windows.ts';
import { canCast } from '../../src/expr/casts.ts';
import { typeCheck } from '../../src/expr/check.ts';
import { arityOf } from '../../src/expr/functions/definition.ts';
import { definitionOf, FUNCTIONS } from '../../src/expr/functions/index.ts';
import { NESTED } from '../../src/expr/functions/nested.ts';
import { literal, literalOf } from '../../src/expr/literals.ts';
import { groupsOf } from '../../src/expr/patterns.ts';
import { exprText } from '../../src/expr/print.ts';
import { canFail } from '../../src/expr/sql.ts';
import { call, cast, column, typedColumn } from '../../src/expr/tree.ts';
import { effort } from '../support/effort.js';
import { generator } from '../support/random.js';
import { EDGES } from './edge-values.js';

// DDF_CASES=300 tries more choices of arguments, every cast, and more of the rows that fail.
const CASES = Number(process.env.DDF_CASES ?? effort(2, 100));
const CONSTANTS = [0, 1, 2, 3, -1, -2, 20, -20, 38, 0.3, 0.5, '1d', '15min', '1w', '1mo', '5mo', '1y'].map(literalOf);
const UNITS = ['ns', 'us', 'ms', 's', 'min', 'h', 'd', 'w', 'mo', 'y'];
const ZONES = ['America/Sao_Paulo', 'Australia/Lord_Howe', '-03:30'];
/** The last arguments of the functions that take only certain words there. */
const WORDS = { type: EDGES.map(({ type }) => typeName(type)), unit: UNITS, zone: ZONES, 'zone?': ZONES };

const inScratch = (work) => withScratch(work, () => {});
const means = (vectors) => ({ kernel: 'wasm', vectors });

function batchOf(schema, rows) {
  const columns = schema.map(({ type }, i) =>
    rows.length > 0
      ? columnOf(
          vectorFrom(
            type,
            rows.map((row) => row[i]),
          ),
        )
      : nullColumn(type, 0),
  );
  return { names: schema.map(({ name }) => name), columns, length: rows.length };
}

function valuesIn(vector) {
  if (vector.lane !== 'boxed') return Array.from({ length: vector.count }, (_, row) => valueAt(flat(vector), row));
  const [{ offsets, children, validity }, items] = [vector.column, valuesIn(vectorOf(vector.column.children[0]))];
  const isNull = (row) => validity && !((validity[row >> 3] >> (row & 7)) & 1);
  expect(children).toHaveLength(1);
  return Array.from({ length: vector.count }, (_, row) =>
    isNull(row) ? null : items.slice(offsets[row], offsets[row + 1]),
  );
}

/** The values, or the error's code and, if ddf words it, its message. */
const outcome = (work) =>
  inScratch(work).catch((error) => {
    if (!error.code) throw error;
    return error.code === 'EVALUATION_FAILED' ? error.message : error.code;
  });

/** A call of `fn` that passes the type check, on columns and literals of random types. */
function randomCall(r, fn) {
  const [least, most] = arityOf(definitionOf(fn));
  for (let tries = 0; tries < 20_000; tries++) {
    const [schema, usual] = [[], r.pick(EDGES)];
    const count = fn === 'case' ? r.pick([3, 5]) : least + r.below(Math.min(most, r.pick([4, 4, 10])) - least + 1);
    const args = Array.from({ length: count }, (_, i) => {
      const words = WORDS[definitionOf(fn).params.split(', ')[i]];
      if (words) return literalOf(r.pick(words));
      const edges = fn === 'case' && i % 2 === 0 && i < count - 1 ? EDGES[0] : r.chance(0.6) ? usual : r.pick(EDGES);
      if (count > 5 ? i > 0 : r.chance(i > 0 ? 0.35 : 0.1))
        return r.chance(0.3) ? r.pick(CONSTANTS) : literal(r.pick(edges.values), edges.type);
      return column(schema[schema.push({ name: `c${i}`, ...edges }) - 1].name);
    });
    try {
      const expr = typeCheck(call(fn, args), schema, 'test');
      if ((schema.length > 0 || most === 0) && kernelParts(expr).length === 0) return { expr, schema };
    } catch (error) {
      if (!error.code) throw error;
    }
  }
  throw new Error(`No arguments were found for ${fn}, or it has no form of the name that it gives.`);
}

const titleOf = ({ expr, schema }) => `${exprText(expr)} on ${schema.map(({ type }) => typeName(type))}`;

async function expectScalarsAgree(r, { expr, schema }) {
  const rows =
    schema.length === 1
      ? schema[0].values.map((value) => [value])
      : r.list(250, () => schema.map(({ values }) => r.pick(values)));
  const run = (vectors, some) =>
    outcome(async () =>
      valuesIn((await new Program([expr], means(vectors), 'test').run(rowsOfBatch(batchOf(schema, some))))[0]),
    );
  const alone = [];
  for (const row of rows) alone.push(await run(true, [row]));
  const [good, bad] = [true, false].map((passes) => rows.filter((_, i) => Array.isArray(alone[i]) === passes));
  const title = titleOf({ expr, schema });
  const beside = (values) => (Array.isArray(values) ? good.map((row, i) => [...row, values[i]]) : values);
  if (good.length > 0) {
    const wanted = beside(await run(false, good));
    expect(wanted, title).toBeInstanceOf(Array);
    if (expr.kind === 'cast' || !definitionOf(expr.fn).seesNulls)
      expect(
        wanted.filter((row) => row.includes(null) && row.at(-1) !== null),
        title,
      ).toEqual([]);
    // No two libraries of mathematics agree on every last bit of a power, or of a huge angle's sine.
    const tolerance = ['pow', 'sin', 'cos', 'tan'].includes(expr.fn) ? Number.EPSILON : 0;
    for (const found of [alone.filter(Array.isArray).flat(), await run(true, good)])
      expect(snapped(beside(found), wanted, tolerance), title).toEqual(wanted);
  }
  if (bad.length === 0) return;
  expect(canFail(expr), title).toBe(true);
  expect(await run(true, rows), title).toBeTypeOf('string');
  for (const row of bad.length <= Math.ceil(CASES / 4) ? bad : r.list(Math.ceil(CASES / 4), () => r.pick(bad)))
    expect(await run(true, [...good, row]), `${title} for ${row}`).toEqual(await run(false, [...good, row]));
}

/** Sums of floats depend on their order in the last digits, and either zero may be the least. */
function snapped(found, wanted, tolerance = 1e-6) {
  if (Array.isArray(found) && Array.isArray(wanted))
    return found.map((value, i) => snapped(value, wanted[i], tolerance));
  const areNumbers = typeof found === 'number' && typeof wanted === 'number';
  const isNear = areNumbers && Math.abs(found - wanted) <= tolerance * (Math.abs(wanted) + (tolerance > 1e-9));
  return isNear && tolerance > 0 && Number.isFinite(wanted) ? wanted : found;
}

/** Rows with a group and a place, and only a few of each type's edges, so that not every sum overflows or is NaN. */
function randomTable(r, given, inFloats) {
  // Beside a huge float the order of a sum decides all its digits.
  const isHuge = (value) => Math.abs(Number(value)) > 1e6 && Math.abs(Number(value)) < Infinity;
  const choices = given.map((field) =>
    r.list(1 + r.below(6), () => r.pick(field.values.filter((value) => !(inFloats && isHuge(value))))),
  );
  const schema = [...given, { name: 'group', type: STRING }, { name: 'place', type: INT64 }];
  const rows = r.list(r.pick([0, 3, 40, 40, 700]), () => [
    ...choices.map(r.pick),
    r.pick(['a', 'b', 'c', 'd', null]),
    0n,
  ]);
  return { schema, rows: rows.map((row, i) => row.with(-1, BigInt(i))), by: r.pick([[], ['group']]) };
}

async function expectAggregatesAgree(r, { expr, schema: given }) {
  const { schema, rows, by } = randomTable(r, given, expr.type.kind === 'float64');
  const keys = by.map((name) => ({ name, type: STRING }));
  const states = definitionOf(expr.fn)
    .states(expr)
    .map((type, i) => ({ name: `s${i}`, type }));
  async function grouped(vectors, from, output, batches) {
    const spec = { keys, calls: [{ name: 'out', expr, states, from }], output, place: 'place', label: 'test' };
    const grouping = new Grouping(spec, means(vectors), rows.length);
    for (const batch of batches) if (batch.length > 0) await grouping.add(rowsOfBatch(batch));
    return grouping.finish();
  }
  const run = (vectors, inParts) =>
    outcome(async () => {
      const parts = [rows.slice(0, 2), rows.slice(2, 20), rows.slice(20)].map((some) => batchOf(schema, some));
      for (const [i, part] of inParts ? parts.entries() : [])
        parts[i] = await grouped(vectors, 'rows', 'states', [part]);
      return valuesIn(vectorOf((await grouped(vectors, inParts ? 'states' : 'rows', 'results', parts)).columns.at(-1)));
    });
  for (const inParts of [false, true]) {
    const wanted = await run(false, inParts);
    expect(
      snapped(await run(true, inParts), wanted),
      `${titleOf({ expr, schema: given })}: ${rows.slice(0, 40).join(' ')}`,
    ).toEqual(wanted);
  }
}

async function expectWindowsAgree(r, { expr: plain, schema: given }) {
  const { schema: own, rows: unindexed, by } = randomTable(r, given, plain.type.kind === 'float64');
  const index = { name: 'index', type: { kind: 'timestamp', unit: 's', zone: null } };
  let time = -90n * 86_400n;
  const rows = unindexed.map((row) => {
    time += BigInt(r.pick([0, 600, 80_000, 400_000, 2_000_000]));
    return [...row, time];
  });
  const [schema, title] = [[...own, index], titleOf({ expr: plain, schema: given })];
  const run = (vectors) =>
    outcome(async () => {
      const batch = batchOf(schema, rows);
      // As a plan does: the first argument becomes a column, and a period gets the index.
      const [x = literalOf(true), ...rest] = plain.args;
      const values =
        rows.length > 0
          ? columnOf((await new Program([x], means(true), 'test').run(rowsOfBatch(batch)))[0])
          : nullColumn(x.type, 0);
      const args = [
        ...plain.args.slice(0, 1).map(({ type }) => typedColumn({ name: 'x', type })),
        ...rest,
        ...(definitionOf(plain.fn).reach(plain).freq ? [typedColumn(index)] : []),
      ];
      const wider = { ...batch, names: [...batch.names, 'x'], columns: [...batch.columns, values] };
      const made = await withWindows(
        wider,
        { calls: [{ name: 'out', expr: { ...plain, args } }], by, label: 'test' },
        means(vectors),
      );
      return valuesIn(vectorOf(made.columns.at(-1)));
    });
  const wanted = await run(false);
  expect(snapped(await run(true), wanted), `${title}: ${rows.slice(0, 40).join(' ')}`).toEqual(wanted);
}

const CHECKS = { scalar: expectScalarsAgree, aggregate: expectAggregatesAgree, window: expectWindowsAgree };

// The functions of nested values are compared in test/expr/nested.test.js, and join in numbers-and-text.test.js.
test.each(
  ['case', ...Object.keys(FUNCTIONS)].filter((fn) => definitionOf(fn).vector && !(fn in NESTED) && fn !== 'join'),
)('%s agrees with its SQL', async (fn) => {
  const r = generator([...fn].reduce((seed, char) => seed * 31 + char.charCodeAt(0), 0) % 1e6);
  for (let i = 0; i < CASES; i++) await CHECKS[definitionOf(fn).kind](r, randomCall(r, fn));
});

test.each(EDGES.map((edges, i) => [typeName(edges.type), edges, i]))(
  'casts of %s agree with their SQL',
  async (_, from, seed) => {
    const [r, schema] = [generator(seed), [{ name: 'c', ...from }]];
    const casts = EDGES.flatMap(({ type }) => {
      try {
        return typeCheck(cast(column('c'), type), schema, 'test');
      } catch {
        return [];
      }
    }).filter((expr) => kernelParts(expr).length === 0);
    expect(casts.length).toBeGreaterThan(0);
    for (const expr of casts)
      if (r.chance(CASES / 16) || [expr.type, from.type].some(({ kind }) => kind === 'string'))
        await expectScalarsAgree(r, { expr, schema });
  },
);

test('tryCast is null just where cast fails', async () => {
  const r = generator(7);
  const pairs = EDGES.flatMap((from) => EDGES.map(({ type }) => [from, type])).filter(
    ([from, to]) => canCast(from.type, to) && r.chance(effort(from.type.kind === 'string' ? 0.15 : 0.02, 1)),
  );
  for (const [{ type, values }, to] of pairs) {
    const schema = [{ name: 'c', type }];
    const [strict, lenient] = [cast(column('c'), to), call('tryCast', [column('c'), literalOf(typeName(to))])];
    const run = (tree, vectors, some) =>
      outcome(async () => {
        const program = new Program([typeCheck(tree, schema, 'test')], means(vectors), 'test');
        return valuesIn(
          (
            await program.run(
              rowsOfBatch(
                batchOf(
                  schema,
                  some.map((value) => [value]),
                ),
              ),
            )
          )[0],
        );
      });
    const wanted = [];
    for (const value of values) wanted.push(await run(strict, true, [value]));
    const title = `${typeName(type)} to ${typeName(to)}`;
    for (const vectors of [true, false])
      expect(await run(lenient, vectors, values), title).toEqual(
        wanted.map((one) => (Array.isArray(one) ? one[0] : null)),
      );
  }
});

test('any pattern either matches as RE2 does, or is left to it', async () => {
  const r = generator(5);
  const pieces = [
    ...['a', 'b', 'ab', 'aba', 'é', '😀', '.', '.', '.*', '^', '$', '|', '*', '+', '?', '*?', ' ', '\\n', '\\.', '-'],
    ...['(a|ab)', '(.)', '(b+?)', '(a|(b))+', '(\\w*)', '??', '{1,3}?', '(?:(a)|b)*'],
    ...['{2}', '{1,2}', '{2,}', '{0,1}', '{0}', '{', '(', ')', '(a|b)', '(?:ab|)', '(^a|é$)', '(a*)', '(?i)', '\\b'],
    ...['[ab]', '[^a]', '[a-c1é]', '[^é]', '[a-]', '[\\d.]', '[^\\S]', '[]a]', '[b-a]', '\\d', '\\W', '\\s', '\\S'],
  ];
  const letters = ['a', 'a', 'b', 'b', 'c', 'é', '😀', '€', '1', '.', '-', ' ', '\n', '\v'];
  const rows = r.list(300, () => [r.list(r.pick([0, 1, 2, 3, 5, 8, 40]), () => r.pick(letters)).join('')]);
  rows.push([null], ['ab é'.repeat(3000)]);
  const schema = [{ name: 'c', type: STRING }];
  const exprs = r
    .list(60 * CASES, () => r.list(r.below(6), () => r.pick(pieces)).join(''))
    .map((pattern, i) => {
      const group = r.below(Math.min(9, groupsOf(pattern).length) + 1);
      const [fn, ...rest] = [['matches'], ['extract', group], ['replaceMatches', `<$${group}\\$0>`]][i % 3];
      return typeCheck(call(fn, [column('c'), ...[pattern, ...rest].map(literalOf)]), schema, 'test');
    });
  const taken = exprs.filter((expr) => kernelParts(expr).length === 0);
  expect(taken.length).toBeGreaterThan(exprs.length / 4);
  for (const expr of taken) {
    const run = (vectors) =>
      outcome(async () =>
        valuesIn((await new Program([expr], means(vectors), 'test').run(rowsOfBatch(batchOf(schema, rows))))[0]),
      );
    expect(await run(true), exprText(expr)).toEqual(await run(false));
  }
});

test.each(['lower', 'upper', 'trim'])('%s agrees with its SQL on every character', async (fn) => {
  const points = Array.from({ length: 0x20000 }, (_, point) => point).filter(
    (point) => point < 0xd800 || point > 0xdfff,
  );
  const rows = points.map((point) => [String.fromCodePoint(point)]);
  const schema = [{ name: 'c', type: STRING }];
  const expr = typeCheck(call(fn, [column('c')]), schema, 'test');
  const run = (vectors) =>
    inScratch(async () =>
      valuesIn((await new Program([expr], means(vectors), 'test').run(rowsOfBatch(batchOf(schema, rows))))[0]),
    );
  const [found, wanted] = [await run(true), await run(false)];
  expect(points.filter((_, i) => found[i] !== wanted[i])).toEqual([]);
});
