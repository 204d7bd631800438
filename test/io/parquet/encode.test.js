// ddf's encoder beside arrow-rs's, which wrote these types in earlier releases: every reader must see the same in both.
import { readFileSync } from 'node:fs';
import { parquetReadObjects } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import * as rust from 'parquet-wasm/node';
import { expect, test } from 'vitest';
import { encodeParquet } from '../../../io/parquet/encode.ts';
import { MAGIC, parseFooter, writeFooter } from '../../../io/parquet/footer.ts';
import { withOldTypes } from '../../../io/parquet/legacy.ts';
import { COMPRESSIONS, ENCODINGS } from '../../../io/parquet/options.ts';
import { fromIpc, toIpc } from '../../../io/table/arrow.ts';
import { freshBytes, layoutOf, makeColumn, newBits, schemaOf, setBit, widthOf } from '../../../io/table/column.ts';
import { concatBatches } from '../../../io/table/rearrange.ts';
import { toObjects } from '../../../io/table/rows.ts';
import { childTypes, isFloat, parseType, TICKS_PER_SECOND, typeName } from '../../../io/table/types.ts';
import { readParquet } from '../../../src/index.ts';
import { effort } from '../../support/effort.js';
import { file } from '../../support/files.js';
import { checkedRows, failure } from '../../support/frames.js';
import { parquetScan, sql } from '../../support/oracle.js';
import { generator } from '../../support/random.js';

const LEAVES = [
  ...'bool int8 int16 int32 int64 uint8 uint16 uint32 uint64 float16 float32 float64 string binary date'.split(' '),
  ...['time(ms)', 'time', 'time(ns)', 'timestamp(ms)', 'timestamp(ns)', 'timestamptz', 'timestamptz(ms, Asia/Tokyo)'],
  ...[1, 2, 9, 10, 18, 19, 26, 38, 39, 76].map((digits) => `decimal(${digits},1)`),
];

function randomType(r, depth) {
  if (depth === 0) return r.pick(LEAVES);
  const inner = () => randomType(r, r.chance(0.7) ? depth - 1 : 0);
  const kind = r.pick(['list', 'map', 'struct']);
  if (kind === 'list') return `list<${inner()}>`;
  if (kind === 'map') return `map<${r.pick(['string', 'int64'])}, ${inner()}>`;
  return `struct<${r.list(1 + r.below(3), (i) => `f${i}: ${inner()}`)}>`;
}

function randomValue(r, type) {
  if (layoutOf(type) === 'bytes')
    return Buffer.from(`${r.pick(['', 'é', 'z'.repeat(20)])}${r.below(1e6) || ''}`.slice(r.below(9)));
  let n = BigInt.asIntN(
    256,
    r.list(4, r.int64).reduce((all, part) => (all << 64n) + part),
  );
  if (type.kind === 'decimal') n %= 10n ** BigInt(type.precision - r.below(2) * r.below(type.precision));
  if (type.kind === 'time') n = BigInt(r.below(86_400 * TICKS_PER_SECOND[type.unit]));
  if (type.kind === 'date' || type.kind === 'timestamp') n %= type.kind === 'date' ? 100_000n : 10n ** 13n;
  // Without this bit of its exponent, a float is finite.
  if (isFloat(type)) n &= ~(1n << BigInt(8 * widthOf(type) - 2));
  return Buffer.from(BigInt.asUintN(256, n).toString(16).padStart(64, '0'), 'hex').reverse().subarray(0, widthOf(type));
}

function randomBits(r, length, share) {
  const bits = newBits(length);
  for (let row = 0; row < length; row++) if (r.chance(share)) setBit(bits, row);
  return bits;
}

function offsetsOf(lengths) {
  const offsets = new Int32Array(lengths.length + 1);
  for (const [i, length] of lengths.entries()) offsets[i + 1] = offsets[i] + length;
  return offsets;
}

function flatColumn(type, values, validity) {
  const offsets = layoutOf(type) === 'bytes' ? offsetsOf(values.map(({ length }) => length)) : null;
  return makeColumn(type, values.length, { validity, offsets, values: new Uint8Array(Buffer.concat(values)) });
}

/** A null has contents too, which must not be stored. */
function randomColumn(r, type, length) {
  const validity = r.chance(0.3) ? null : randomBits(r, length, r.pick([0, 0.5, 0.8, 0.8, 0.8, 0.95, 0.95, 1]));
  const [inner] = childTypes(type);
  if (type.kind === 'bool') return makeColumn(type, length, { validity, values: randomBits(r, length, 0.5) });
  if (type.kind === 'struct')
    return makeColumn(type, length, {
      validity,
      children: childTypes(type).map((part) => randomColumn(r, part, length)),
    });
  if (!inner) {
    const choices = r.list(r.pick([3, Math.min(length, 3000)]), () => randomValue(r, type));
    return flatColumn(
      type,
      r.list(length, () => r.pick(choices)),
      validity,
    );
  }
  const offsets = offsetsOf(r.list(length, () => r.pick([0, 0, 1, 1, 2, 7])));
  const count = offsets[length];
  if (type.kind === 'list')
    return makeColumn(type, length, { validity, offsets, children: [randomColumn(r, inner, count)] });
  const keys = flatColumn(
    type.key,
    r.list(count, (i) => Buffer.from(`${i}`.padStart(8))),
    null,
  );
  const entries = makeColumn(inner, count, { children: [keys, randomColumn(r, type.value, count)] });
  return makeColumn(type, length, { validity, offsets, children: [entries] });
}

const batchOf = (columns) => ({ names: columns.map((_, i) => `c${i}`), columns, length: columns[0].length });

async function written(batch, options) {
  const all = { compression: 'snappy', encodings: 'compatible', rowGroupSize: 2 ** 20, ...options };
  const { bytes, footer } = await encodeParquet(batch, all, freshBytes);
  return file(Buffer.concat([MAGIC, bytes, writeFooter(footer)]), 'ours.parquet');
}

function writtenByRust(batch, { rowGroupSize }) {
  const properties = new rust.WriterPropertiesBuilder().setMaxRowGroupSize(rowGroupSize).build();
  return file(rust.writeParquet(rust.Table.fromIPCStream(toIpc(batch)), properties), 'theirs.parquet');
}

/** What two writers must agree on. */
function described(path) {
  const { columns, rowGroups } = parseFooter(readFileSync(path));
  const chunks = rowGroups.flatMap((group) => group.chunks.flat());
  return {
    columns: columns.map(withOldTypes),
    chunks: chunks.map(({ path, values, statistics: { min, max, nulls } }) => ({ path, values, min, max, nulls })),
  };
}

async function expectSame(batch, options) {
  const [ours, theirs] = [await written(batch, options), writtenByRust(batch, options)];
  expect(described(ours)).toEqual(described(theirs));

  const rows = toObjects(batch, 'bigint');
  const df = await readParquet(ours);
  expect(Object.values(df.schema)).toEqual(batch.columns.map(({ type }) => typeName(type)));
  expect(await checkedRows(df, { style: 'bigint' })).toEqual(rows);
  const inRust = concatBatches(fromIpc(rust.readParquet(readFileSync(ours)).intoIPCStream()));
  expect([schemaOf(inRust), toObjects(inRust, 'bigint')]).toEqual([schemaOf(batch), rows]);

  const inHyparquet = (path) => parquetReadObjects({ file: new Uint8Array(readFileSync(path)).buffer, compressors });
  expect(await inHyparquet(ours)).toEqual(await inHyparquet(theirs));
  const inDuckDb = (path) => sql(`select columns(*)::text from ${parquetScan(path)}`);
  expect(await inDuckDb(ours)).toEqual(await inDuckDb(theirs));
}

test.each(Array.from({ length: effort(6, 120) }, (_, seed) => seed))(
  'any type is stored as arrow-rs stores it, seed %i',
  (seed) => {
    const r = generator(seed + 1);
    const length = [100, 1, 40][seed % 3] + r.below(seed);
    const types = [...(seed % 7 === 0 ? LEAVES : []), ...r.list(5, () => randomType(r, 1 + r.below(4)))];
    return expectSame(batchOf(types.map((type) => randomColumn(r, parseType(type), length))), {
      compression: COMPRESSIONS[seed % COMPRESSIONS.length],
      encodings: r.pick(ENCODINGS),
      rowGroupSize: r.pick([37, 1000]),
    });
  },
);

test.each(COMPRESSIONS.slice(0, effort(1, 6)))('lists run over many pages, with %s', async (compression) => {
  const r = generator(3);
  const types = ['list<bool>', 'list<decimal(30,2)>', 'struct<a: list<string>, b: int64>'];
  const batch = batchOf(types.map((type) => randomColumn(r, parseType(type), 100_000)));
  const paths = [await written(batch, { compression }), writtenByRust(batch, { rowGroupSize: 2 ** 20 })];
  const [ours, theirs] = await Promise.all(
    paths.map((path) => sql(`select sum(hash(t)) from (select row_number() over (), * from ${parquetScan(path)}) t`)),
  );
  expect(ours).toEqual(theirs);
  expect(described(paths[0])).toEqual(described(paths[1]));
});

test('what Parquet cannot hold is refused, and not changed', async () => {
  const refusal = async (column) => (await failure(written(batchOf([column])))).message;
  for (const digits of [9, 18, 20, 40]) {
    const type = parseType(`decimal(${digits},0)`);
    expect(await refusal(flatColumn(type, [Buffer.alloc(widthOf(type), 1)], null))).toContain(
      `"c0" has a value with more digits than decimal(${digits},0) has`,
    );
  }
  const map = parseType('map<int8, int8>');
  const parts = [newBits(1), null].map((validity) => flatColumn(map.key, [Buffer.of(1)], validity));
  const children = [makeColumn(childTypes(map)[0], 1, { children: parts })];
  expect(await refusal(makeColumn(map, 1, { offsets: offsetsOf([1]), children }))).toContain('a map with a null key');
  expect(await refusal(makeColumn({ kind: 'struct', fields: [] }, 1, {}))).toContain('a struct with no fields');
});
