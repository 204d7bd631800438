// Matching texts with patterns.
import { heap } from '../../../io/table/heap.js';
import { moves } from '../../../io/table/moves.js';
import type { Pool } from '../../../io/table/pool.js';
import { checkOffset } from '../../../io/table/rearrange.js';
import { scratch } from '../../../io/table/scratch.js';
import { BOOL, STRING } from '../../../io/table/types.js';
import { newVector } from '../../../io/table/vector.js';
import { groupOf, rewriteOf } from '../../expr/functions/matching.js';
import { type Pattern, patternIn } from '../../expr/patterns.js';
import type { Literal, Typed, TypedCall } from '../../expr/tree.js';
import { loops, operand, validInAll } from '../loops.js';
import { automatonOf } from './automaton.js';
import { backtrackerOf } from './backtracker.js';
import type { Form } from './form.js';

const MAX_REMEMBERED = 64;

/** It remembers by the pattern's text, since each task has a copy of its own of an expression. */
function compiler<T>(compile: (pattern: Pattern) => T | undefined): (arg: Typed) => T | undefined {
  const known = new Map<unknown, T | undefined>();
  return (arg) => {
    if (arg.kind !== 'literal') return undefined;
    if (!known.has(arg.value)) {
      const pattern = patternIn(arg);
      if (known.size === MAX_REMEMBERED) known.clear();
      known.set(arg.value, pattern && compile(pattern));
    }
    return known.get(arg.value);
  };
}

const automatonFor = compiler(automatonOf);
const backtrackerFor = compiler(backtrackerOf);

function storedIn(pool: Pool, bytes: Uint8Array): number {
  const at = pool.reserve(bytes.length);
  heap().bytes.set(bytes, at);
  return at;
}

const matches: Form = {
  takes: ({ args }) => automatonFor(args[1]!) !== undefined,
  reads: ({ args }) => [args[0]!],
  prepare({ args }, pool) {
    const { next, accepts, needle, start } = automatonFor(args[1]!)!;
    const tables = [next, accepts, needle].map((bytes) => storedIn(pool, bytes));
    return ([x]) => {
      const made = newVector(BOOL, x!.count, x!.valid);
      loops().matchTexts(x!.at, x!.count, ...tables, needle.length, start, made.at);
      return made;
    };
  },
};

const like: Form = {
  reads: ({ args }) => args.slice(0, 2),
  prepare(call) {
    const mark = call.args[2] ? String((call.args[2] as Literal).value).charCodeAt(0) : -1;
    return (args) => {
      const made = newVector(BOOL, args[0]!.count, validInAll(args));
      loops().likeTexts(...args.map(operand), mark, made.count, made.at);
      return made;
    };
  },
};

/** As in assembly/backtrack.ts. */
const NEEDS = { nothing: 0, work: 1, text: 2 };

/** Runs a loop of the backtracker, and again with more room for as long as it asks for that. */
function backtracking(
  { args }: TypedCall,
  pool: Pool,
): (textSize: number, loop: (text: number, size: number) => number) => void {
  const { steps, sets, needle, first } = backtrackerFor(args[1]!)!;
  const tables = [steps, sets, needle].map((bytes) => storedIn(pool, bytes));
  return (textSize, loop) => {
    for (let [workSize, size] = [2 ** 15, textSize]; ; ) {
      checkOffset(workSize + size);
      const release = scratch.mark();
      const text = scratch.reserve(size);
      const releaseWork = scratch.mark();
      loops().usePattern(...tables, needle.length, first, scratch.reserve(workSize), workSize);
      const needs = loop(text, size);
      releaseWork();
      if (needs === NEEDS.nothing) return;
      release();
      if (needs === NEEDS.work) workSize *= 4;
      else size *= 2;
    }
  };
}

const extract: Form = {
  takes: ({ args }) => backtrackerFor(args[1]!) !== undefined,
  reads: ({ args }) => [args[0]!],
  prepare(call, pool) {
    const run = backtracking(call, pool);
    return ([x]) => {
      const made = newVector(STRING, x!.count, scratch.reserve(x!.count));
      run(0, () => loops().extractGroups(x!.at, x!.valid, x!.count, groupOf(call), made.valid, made.at));
      return made;
    };
  },
};

const replaceMatches: Form = {
  ...extract,
  takes: (call) => extract.takes!(call) && rewriteOf(call) !== undefined,
  prepare(call, pool) {
    const [run, rewrite] = [backtracking(call, pool), Buffer.from(rewriteOf(call)!)];
    const other = storedIn(pool, rewrite);
    return ([x]) => {
      const { at, valid, count } = x!;
      const made = newVector(STRING, count, valid);
      const likely = moves().textSize(at, valid, count) + count * (1 + rewrite.length);
      run(likely, (text, size) => loops().replaceGroups(at, valid, count, other, rewrite.length, text, size, made.at));
      return made;
    };
  },
};

export const MATCHING_FORMS = { matches, like, extract, replaceMatches };
