import { expect, onTestFinished, test } from 'vitest';
import { engineFor } from '../../src/runtime/engine.ts';
import { effort } from '../support/effort.js';
import { checkedRows } from '../support/frames.js';
import { ON } from '../support/kernels.js';
import { sql } from '../support/oracle.js';
import { generator } from '../support/random.js';
import { LAYOUT_STEPS } from './layout-steps.js';
import { takeParts, withNestedColumn } from './nested.js';
import { RESHAPE_STEPS } from './reshape-steps.js';
import { STEPS } from './steps.js';
import { randomTable } from './tables.js';

const FAMILIES = [LAYOUT_STEPS, LAYOUT_STEPS, RESHAPE_STEPS];

// DDF_SEEDS=5000 runs more of them.
const SEEDS = Number(process.env.DDF_SEEDS ?? effort(20, 1000));

/** A value in a form that both engines can give exactly. */
function plain(value, kind) {
  if (Array.isArray(value)) return value.map((item) => plain(item, kind));
  if (value === null || kind === 'fuzzy') return value;
  // The two zeros are one key, and either may stand for it.
  return value instanceof Date ? value.toISOString() : String(value).replace(/^-0(\.0)?$/, '0');
}

const isNear = (a, b) =>
  Object.is(a, b) || (a !== null && b !== null && Math.abs(a - b) <= 1e-9 * Math.max(1, Math.abs(b)));

function arranged(rows, { columns, ordered }) {
  const made = rows.map((row) => row.map((value, i) => plain(value, columns[i].kind)));
  const key = (row) =>
    JSON.stringify(row, (_, value) => (typeof value === 'number' ? (value + 1e-7).toFixed(5) : value));
  return ordered ? made : made.sort((a, b) => (key(a) < key(b) ? -1 : 1));
}

async function expected({ df, columns, sql: query, ...table }) {
  // The oracle's client turns decimals into doubles, so they are asked for as text.
  const items = columns.map(({ id, name }) =>
    df.schema[name].includes('decimal') ? `${id}::varchar${df.schema[name].startsWith('list') ? '[]' : ''}` : id,
  );
  return arranged(await sql(`select ${items} from (${query}) order by o`), { columns, ...table });
}

test.each(Array.from({ length: SEEDS }, (_, seed) => seed))(
  'random pipeline %i agrees with the oracle with the vector forms and without',
  async (seed) => {
    const r = generator(seed);
    // With blocks this small, tiny tables take the paths of large ones: shuffles in place of trees and broadcasts.
    const small = r.chance(0.5) && r.pick([40, 600]);
    for (const { budget } of Object.values(ON).map(engineFor)) {
      const { blockSize } = budget;
      budget.blockSize = small || blockSize;
      onTestFinished(() => void Object.assign(budget, { blockSize }));
    }
    const isNested = seed % 5 === 4;
    let table = isNested ? await withNestedColumn(r, randomTable(r)) : randomTable(r);
    for (let steps = 2 + r.below(5); steps > 0; steps--)
      table = r.pick(Object.values(seed % 3 === 0 || r.chance(0.4) ? STEPS : r.pick(FAMILIES)))(r, table) || table;
    if (isNested) table = takeParts(r, table);
    const { df, columns } = table;
    expect(df.columns).toEqual(columns.map(({ name }) => name));
    const wanted = await expected(table);
    for (const [kernel, optimized] of [
      ['vectors', true],
      ['vectors', false],
      [seed % 2 ? 'wasm' : 'native', true],
    ]) {
      const rows = await checkedRows(df, { ...ON[kernel], optimized, style: 'bigint' });
      const found = arranged(
        rows.map((row) => columns.map(({ name }) => row[name])),
        table,
      );
      const snapped = found.map((row, i) =>
        row.map((value, j) => (columns[j].kind === 'fuzzy' && isNear(value, wanted[i]?.[j]) ? wanted[i][j] : value)),
      );
      expect(snapped, `${kernel}\n${await df.explain()}`).toEqual(wanted);
    }
  },
);
