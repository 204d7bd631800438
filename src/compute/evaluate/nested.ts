// The parts of structs, lists and maps, which stay in Arrow columns.

import { structField } from '../../../io/table/fields.js';
import { heap } from '../../../io/table/heap.js';
import type { Pool } from '../../../io/table/pool.js';
import { scratch } from '../../../io/table/scratch.js';
import { BOOL } from '../../../io/table/types.js';
import { gather, gatherOrNull, laneOf, newVector, rowNumbers, Vector } from '../../../io/table/vector.js';
import { vectorOf } from '../../../io/table/vector-columns.js';
import { placeOfField, searchedBy } from '../../expr/functions/nested.js';
import type { TypedCall } from '../../expr/tree.js';
import { flagVector, trueFlags, validInAll } from '../loops.js';
import { CAST_FORM } from './casts.js';
import { compared } from './exact.js';
import { type Form, hasNoBoxes, type Run } from './form.js';
import { JSON_FORMS } from './json.js';
import { TEXT_FORMS } from './text.js';

const field: Form = {
  takes: () => true,
  reads: ({ args }) => [args[0]!],
  prepare(call) {
    const place = placeOfField(call);
    return ([x]) => vectorOf(structField(x!.column, place));
  },
};

/** For each row, the place among all the items of the one that `index` counts to, or -1. */
function placesAt(list: Vector, index: Vector): number {
  const [{ count }, offsets, valid] = [list, list.column.offsets!, validInAll([list, index])];
  const [places, { i32, bytes }] = [scratch.reserve(4 * count), heap()];
  const step = index.form === 'constant' ? 0 : 2;
  for (let row = 0, from = index.at >> 2, to = places >> 2; row < count; row++, from += step) {
    const [low, start, end] = [i32[from]!, offsets[row]!, offsets[row + 1]!];
    const place = low + (low < 0 ? end : start);
    const isThere = i32[from + 1] === low >> 31 && place >= start && place < end && (!valid || bytes[valid + row]);
    i32[to + row] = isThere ? place : -1;
  }
  return places;
}

/** For each row, the place among all the items, or all the keys, of the first that equals `value`, or -1. */
function placesOf(x: Vector, value: Vector, cast?: Run): number {
  const [{ count }, offsets, items] = [x, x.column.offsets!, x.column.children[0]!];
  const places = scratch.filled(4 * count, 0xff);
  if (items.length === 0) return places;
  const stored = vectorOf(x.type.kind === 'map' ? items.children[0]! : items);
  const keys = cast?.([stored]) ?? stored;
  let wanted = new Vector(value.type, value.lane, keys.count, value.at, 0, 'constant');
  if (value.form !== 'constant') {
    const at = scratch.reserve(4 * keys.count);
    const owners = rowNumbers(at, keys.count);
    for (let row = 0, item = 0; row < count; row++) while (item < offsets[row + 1]!) owners[item++] = row;
    wanted = gather(value, at, keys.count);
  }
  const equal = trueFlags(flagVector(compared('eq', keys, wanted), keys.count, keys.valid));
  const [valid, { i32, bytes }] = [validInAll([x, value]), heap()];
  for (let row = 0; row < count; row++) {
    if (valid && !bytes[valid + row]) continue;
    let item = offsets[row]!;
    const end = offsets[row + 1]!;
    while (item < end && !bytes[equal + item]) item++;
    if (item < end) i32[(places >> 2) + row] = item;
  }
  return places;
}

function canSearch(call: TypedCall): boolean {
  const keys = searchedBy(call);
  return laneOf(keys.type) !== 'boxed' && (keys.kind !== 'cast' || (CAST_FORM.takes ?? hasNoBoxes)(keys));
}

function searchFor(call: TypedCall, pool: Pool): (args: readonly Vector[]) => number {
  const keys = searchedBy(call);
  const cast = keys.kind === 'cast' ? CAST_FORM.prepare(keys, pool) : undefined;
  return ([x, value]) => placesOf(x!, value!, cast);
}

const isOnList = ({ args }: TypedCall): boolean => args[0]!.type.kind === 'list';

const item: Form = {
  takes: (call) => isOnList(call) || canSearch(call),
  prepare(call, pool) {
    const search = isOnList(call) ? undefined : searchFor(call, pool);
    return (args) => {
      const [{ column, count }, index] = args as [Vector, Vector];
      const items = column.children[0]!;
      return search
        ? gatherOrNull(vectorOf(items.children[1]!), search(args), count)
        : gatherOrNull(vectorOf(items), placesAt(args[0]!, index), count);
    };
  },
};

const contains: Form = {
  takes: (call) => hasNoBoxes(call) || canSearch(call),
  prepare(call, pool) {
    if (hasNoBoxes(call)) return TEXT_FORMS.hasPart.prepare(call, pool);
    const search = searchFor(call, pool);
    return (args) => {
      const made = newVector(BOOL, args[0]!.count, validInAll(args));
      const [places, { bytes }] = [rowNumbers(search(args), made.count), heap()];
      for (let row = 0; row < made.count; row++) bytes[made.at + row] = places[row]! < 0 ? 0 : 1;
      return made;
    };
  },
};

export const NESTED_FORMS = { field, item, contains, ...JSON_FORMS };
