// The common functions of text. One that only cuts a text gives a span of the same bytes.
import { heap, perHeap } from '../../../io/table/heap.js';
import { moves } from '../../../io/table/moves.js';
import { checkOffset, sliceColumn } from '../../../io/table/rearrange.js';
import { scratch } from '../../../io/table/scratch.js';
import { BOOL, INT64, STRING } from '../../../io/table/types.js';
import { bothValid, flat, newVector, type Vector } from '../../../io/table/vector.js';
import { vectorOf } from '../../../io/table/vector-columns.js';
import { MAX_PADDED, PADDED_TOO_FAR } from '../../expr/functions/text.js';
import { loops, operand, validInAll } from '../loops.js';
import { CASED_POINTS, LOWER, UPPER } from './case-table.js';
import { firstOutside } from './exact.js';
import { type Form, RowFailure } from './form.js';
import { valueAt } from './values.js';

/** A loop runs on the spans of null rows too. */
const sizeOf = (text: Vector): number =>
  text.form === 'constant' ? moves().textSize(text.at, 0, 1) * text.count : moves().textSize(text.at, 0, text.count);

function roomFor(size: number): number {
  checkOffset(size);
  return scratch.reserve(size);
}

const shiftsFor = (runs: readonly number[]): (() => number) =>
  perHeap((memory) => {
    const at = memory.forGood(CASED_POINTS * 4);
    memory.bytes.fill(0, at, at + CASED_POINTS * 4);
    for (let i = 0; i < runs.length; i += 4)
      for (let n = 0; n < runs[i + 1]!; n++) memory.i32[(at >> 2) + runs[i]! + n * runs[i + 2]!] = runs[i + 3]!;
    return at;
  });

const CASES = { lower: { first: 65, shifts: shiftsFor(LOWER) }, upper: { first: 97, shifts: shiftsFor(UPPER) } };

const letterCase: Form = {
  prepare:
    ({ fn }) =>
    ([x]) => {
      const [{ first, shifts }, { at, count, valid }] = [CASES[fn as keyof typeof CASES], x!];
      // A character of two bytes may become one of three.
      const [text, made] = [roomFor(1.5 * sizeOf(x!)), newVector(STRING, count, valid)];
      loops().changeCase(at, count, first, shifts(), CASED_POINTS, text, made.at);
      return made;
    },
};

const trim: Form = {
  prepare:
    ({ fn }) =>
    (args) => {
      const [text, characters = 0] = args.map(operand);
      const made = newVector(STRING, args[0]!.count, validInAll(args));
      loops().trimTexts(text!, characters, fn !== 'trimEnd', fn !== 'trimStart', made.count, made.at);
      return made;
    },
};

const pad: Form = {
  prepare:
    ({ fn }) =>
    (args) => {
      const made = newVector(STRING, args[0]!.count, validInAll(args));
      const { count, valid, at } = made;
      const tooFar = firstOutside(args[1]!.withValid(valid), [-(2n ** 63n), BigInt(MAX_PADDED)]);
      if (tooFar >= 0) throw new RowFailure(`"${valueAt(args[1]!, tooFar)}" ${PADDED_TOO_FAR}`);
      const run = (text: number): number =>
        loops().padTexts(...args.map(operand), fn === 'padStart', valid, count, text, at);
      run(roomFor(run(0)));
      return made;
    },
};

const find: Form = {
  prepare: () => (args) => {
    const made = newVector(INT64, args[0]!.count, validInAll(args));
    loops().findParts(...args.map(operand), made.count, made.at);
    return made;
  },
};

const join: Form = {
  takes: () => true,
  prepare: () => (args) => {
    const [{ column, count }, separator] = args as [Vector, Vector];
    const [first, last] = [column.offsets![0]!, column.offsets![count]!];
    const items = flat(vectorOf(sliceColumn(column.children![0]!, first, last)));
    const offsets = scratch.reserve(4 * (count + 1));
    heap().i32.set(
      column.offsets!.subarray(0, count + 1).map((offset) => offset - first),
      offsets >> 2,
    );
    const known = validInAll(args);
    const valid = items.valid ? bothValid(scratch.filled(count, 1), known, count) : known;
    const made = newVector(STRING, count, valid);
    const run = (text: number): number =>
      loops().joinItems(offsets, items.at, items.valid, operand(separator), count, valid, text, made.at);
    run(roomFor(run(0)));
    return made;
  },
};

const length: Form = {
  takes: () => true,
  prepare:
    () =>
    ([x]) => {
      const { at, count, valid, lane } = x!;
      const made = newVector(INT64, count, valid);
      if (lane === 'span') loops().textLengths(at, count, made.at);
      else {
        const [offsets, { i32 }] = [x!.column.offsets!, heap()];
        for (let row = 0, to = made.at >> 2; row < count; row++) {
          i32[to++] = offsets[row + 1]! - offsets[row]!;
          i32[to++] = 0;
        }
      }
      return made;
    },
};

/** As in assembly/text.ts. */
const PLACES = ['contains', 'startsWith', 'endsWith'];

const hasPart: Form = {
  prepare:
    ({ fn }) =>
    (args) => {
      const made = newVector(BOOL, args[0]!.count, validInAll(args));
      loops().hasParts(PLACES.indexOf(fn), operand(args[0]!), operand(args[1]!), made.count, made.at);
      return made;
    },
};

const substring: Form = {
  prepare: () => (args) => {
    const [text, start, size = 0] = args.map(operand);
    const made = newVector(STRING, args[0]!.count, validInAll(args));
    loops().substrings(text!, start!, size, made.count, made.at);
    return made;
  },
};

const replace: Form = {
  prepare: () => (args) => {
    const made = newVector(STRING, args[0]!.count, validInAll(args));
    const run = (text: number): number => loops().replaceParts(...args.map(operand), made.count, text, made.at);
    const [, part, other] = args as [Vector, Vector, Vector];
    const cannotGrow = part.form === 'constant' && other.form === 'constant' && sizeOf(other) <= sizeOf(part);
    run(roomFor(cannotGrow ? sizeOf(args[0]!) : run(0)));
    return made;
  },
};

const concat: Form = {
  prepare: () => (args) => {
    if (args.length === 1) return flat(args[0]!);
    const [made, operands] = [newVector(STRING, args[0]!.count, validInAll(args)), scratch.reserve(4 * args.length)];
    heap().i32.set(args.map(operand), operands >> 2);
    const text = roomFor(args.reduce((size, arg) => size + sizeOf(arg), 0));
    loops().joinTexts(operands, args.length, made.count, text, made.at);
    return made;
  },
};

export const TEXT_FORMS = { letterCase, trim, pad, find, join, length, hasPart, substring, replace, concat };
