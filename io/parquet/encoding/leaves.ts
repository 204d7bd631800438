// A column as Parquet has it: flat leaves, with levels that say where the nulls are and where the lists start.
import { DdfError } from '../../errors.js';
import { bytesOf, type Column, makeColumn } from '../../table/column.js';
import { heap } from '../../table/heap.js';
import { moves } from '../../table/moves.js';
import type { Pool } from '../../table/pool.js';
import { quoted } from '../../wording.js';
import { loops } from '../loops.js';
import { INNER } from './elements.js';

/** The addresses of `count` levels of each kind, in 32 bits, and the greatest that each may be. */
export interface Levels {
  readonly count: number;
  /** 0 outside lists. */
  readonly repetitions: number;
  readonly repetition: number;
  readonly definitions: number;
  readonly definition: number;
}

export interface Leaf {
  readonly path: readonly string[];
  /** The rows that are not null are the values to be stored. */
  readonly column: Column;
  /** A flat column needs none but its validity. */
  readonly levels?: Levels;
}

/** How far the descent has got. assembly/shredding.ts says what `slots` are. */
interface Descent extends Omit<Levels, 'definitions'> {
  readonly path: readonly string[];
  readonly slots: number;
}

/** As `addressOf`, whose copy would last as long as the pages that are put in `scratch`. No array is address 0. */
export function placed(array: Uint8Array | null, pool: Pool): number {
  if (!array) return 0;
  if (array.buffer === heap().buffer) return array.byteOffset;
  const at = pool.reserve(array.length + 8) + (array.byteOffset & 7);
  heap().bytes.set(array, at);
  return at;
}

const named = (descent: Descent, name: string): Descent => ({ ...descent, path: [...descent.path, name] });

function pastNulls({ validity, length }: Column, descent: Descent, pool: Pool): Descent {
  const { count, definition } = descent;
  if (!validity || length === 0) return { ...descent, definition: definition + 1 };
  const slots = pool.reserve(4 * count);
  loops().endAtNulls(descent.slots, count, placed(validity, pool), definition, slots);
  return { ...descent, slots, definition: definition + 1 };
}

function intoLists({ offsets, length }: Column, descent: Descent, pool: Pool): Descent {
  const [room, repetition] = [4 * (descent.count + offsets![length]!), descent.repetition + 1];
  const [slots, repetitions] = [pool.reserve(room), pool.reserve(room)];
  const from = [descent.slots, descent.repetitions, descent.count, placed(bytesOf(offsets!), pool)];
  const count = loops().enterLists(...from, repetition, descent.definition, slots, repetitions);
  return { ...descent, slots, count, repetitions, repetition, definition: descent.definition + 1 };
}

/** Rows may lie under a null struct or list and not be null themselves. They get no slot, and are not stored. */
function leafAt(column: Column, { path, slots, ...levels }: Descent, pool: Pool): Leaf {
  const { type, length } = column;
  const definitions = pool.reserve(4 * levels.count);
  const present = loops().definitionsOf(slots, levels.count, levels.definition, definitions);
  let validity = present < length ? column.validity : null;
  if (present < (validity ? loops().countPresent(placed(validity, pool), length) : length)) {
    const [flags, bits] = [pool.filled(length + 16) + 16, pool.reserve(length / 8)];
    loops().flagSlots(slots, levels.count, flags);
    moves().flagsToBits(flags, length, bits, 0);
    validity = new Uint8Array(heap().buffer, bits, (length + 7) >> 3);
  }
  return { path, column: makeColumn(type, length, { ...column, validity }), levels: { ...levels, definitions } };
}

function checkKeys(keys: Column, descent: Descent, pool: Pool): void {
  if (!keys.validity) return;
  const { slots, count, definition } = pastNulls(keys, descent, pool);
  if (loops().countLevels(slots, count, ~(definition - 1)) === 0) return;
  const column = descent.path[0]!;
  throw new DdfError(
    'TYPE_MISMATCH',
    `Column ${quoted(column)} has a map with a null key, which Parquet cannot hold.`,
    {
      column,
      remedy: 'Leave out those rows, or that column.',
    },
  );
}

function* leavesIn(column: Column, outer: Descent, pool: Pool, isKey = false): Generator<Leaf> {
  const [{ type, children }, release] = [column, pool.mark()];
  if (isKey) checkKeys(column, outer, pool);
  const descent = isKey ? outer : pastNulls(column, outer, pool);
  if (type.kind === 'struct') {
    for (const [i, { name }] of type.fields.entries()) yield* leavesIn(children[i]!, named(descent, name), pool);
  } else if (type.kind === 'list') {
    yield* leavesIn(children[0]!, named(named(intoLists(column, descent, pool), INNER.list), INNER.item), pool);
  } else if (type.kind === 'map') {
    const entries = named(intoLists(column, descent, pool), INNER.entries);
    yield* leavesIn(children[0]!.children[0]!, named(entries, 'key'), pool, true);
    yield* leavesIn(children[0]!.children[1]!, named(entries, 'value'), pool);
  } else yield leafAt(column, descent, pool);
  release();
}

/** Each leaf lasts until the next is asked for, and so does what is reserved in `pool` meanwhile. */
export function shredded(name: string, column: Column, pool: Pool): Iterable<Leaf> {
  if (column.children.length === 0) return [{ path: [name], column }];
  const slots = pool.reserve(4 * column.length);
  moves().countUp(slots, column.length, 0);
  const top = { path: [name], slots, count: column.length, repetitions: 0, repetition: 0, definition: 0 };
  return leavesIn(column, top, pool);
}
