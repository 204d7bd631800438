// Whether a text matches a pattern.
import { heap } from '../../../io/table/heap.js';
import { BOOL } from '../../../io/table/types.js';
import { newVector } from '../../../io/table/vector.js';
import { patternIn } from '../../expr/patterns.js';
import type { Literal, Typed } from '../../expr/tree.js';
import { loops, operand, validInAll } from '../loops.js';
import { type Automaton, automatonOf } from './automaton.js';
import type { Form } from './form.js';

const MAX_AUTOMATA = 64;
/** By pattern, since each task has a copy of its own of an expression. */
const automata = new Map<unknown, Automaton | undefined>();

function automatonFor(arg: Typed): Automaton | undefined {
  if (arg.kind !== 'literal') return undefined;
  if (!automata.has(arg.value)) {
    const pattern = patternIn(arg);
    if (automata.size === MAX_AUTOMATA) automata.clear();
    automata.set(arg.value, pattern && automatonOf(pattern));
  }
  return automata.get(arg.value);
}

const matches: Form = {
  takes: ({ args }) => automatonFor(args[1]!) !== undefined,
  reads: ({ args }) => [args[0]!],
  prepare({ args }, pool) {
    const { next, accepts, needle, start } = automatonFor(args[1]!)!;
    const tables = [next, accepts, needle].map((bytes) => {
      const at = pool.reserve(bytes.length);
      heap().bytes.set(bytes, at);
      return at;
    });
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

export const MATCHING_FORMS = { matches, like };
