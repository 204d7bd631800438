// A pattern as steps, for finding where its match and its groups lie. assembly/backtrack.ts follows them.
import type { Pattern } from '../../expr/patterns.js';
import { needleOf } from './automaton.js';

/** As in assembly/backtrack.ts. */
const STEP = { match: 0, byte: 1, character: 2, fork: 3, mark: 4, start: 5, end: 6 };
const MAX_FORKS = 32;
const MAX_GROUP = 9;

export interface Backtracker {
  /** Four numbers each: its kind, the offset of the next step, and two arguments. */
  readonly steps: Uint8Array;
  /** The offset of the first step. */
  readonly first: number;
  /** 256 flags for each set of bytes. The first set is of those that a match can start with. */
  readonly sets: Uint8Array;
  /** Bytes that every match has. */
  readonly needle: Uint8Array;
}

function mayBeEmpty(part: Pattern): boolean {
  if (part.kind === 'all') return part.parts.every(mayBeEmpty);
  return part.kind === 'any' ? part.parts.some(mayBeEmpty) : part.kind !== 'byte';
}

function mayStartWith(part: Pattern, code: number): boolean {
  if (part.kind === 'byte') return part.set[code]!;
  if (part.kind === 'repeat') return mayStartWith(part.part, code);
  if (!('parts' in part)) return false;
  const last = part.kind === 'all' ? part.parts.findIndex((each) => !mayBeEmpty(each)) : -1;
  return part.parts.slice(0, last < 0 ? undefined : last + 1).some((each) => mayStartWith(each, code));
}

/** Undefined if it has too many choices or groups, or repeats what may be empty, where RE2 has rules of its own. */
export function backtrackerOf(pattern: Pattern): Backtracker | undefined {
  const steps = [STEP.match, 0, 0, 0];
  const isOptional = mayBeEmpty(pattern);
  const sets: (readonly boolean[])[] = [
    Array.from({ length: 256 }, (_, code) => isOptional || mayStartWith(pattern, code)),
  ];
  let [forks, isUsual] = [0, true];
  const step = (kind: number, next: number, a = 0, b = 0): number => 4 * (steps.push(kind, next, a, b) - 4);
  const fork = (first: number, second: number): number => step(STEP.fork, first, second, 1 << forks++);
  const setAt = (set: readonly boolean[]): number =>
    256 * (sets.includes(set) ? sets.indexOf(set) : sets.push(set) - 1);

  function before(part: Pattern, next: number): number {
    if (part.kind === 'byte') return step(STEP.byte, next, setAt(part.set));
    if (part.kind === 'repeat') {
      isUsual &&= !mayBeEmpty(part.part);
      const loop = fork(next, next);
      const body = before(part.part, loop);
      steps[loop / 4 + (part.isLazy ? 2 : 1)] = body;
      return loop;
    }
    if (!('parts' in part)) return step(STEP[part.kind], next);
    if (part.leads) return step(STEP.character, next, setAt(part.leads));
    if (part.kind === 'any')
      return part.parts.map((each) => before(each, next)).reduceRight((later, each) => fork(each, later));
    const inner = (end: number): number => part.parts.reduceRight((later, each) => before(each, later), end);
    if (!part.group) return inner(next);
    isUsual &&= part.group <= MAX_GROUP;
    return step(STEP.mark, inner(step(STEP.mark, next, 2 * part.group + 1)), 2 * part.group);
  }

  const first = before(pattern, 0);
  if (!isUsual || forks > MAX_FORKS) return undefined;
  return {
    steps: new Uint8Array(Int32Array.from(steps).buffer),
    first,
    sets: Uint8Array.from(sets.flat(), Number),
    needle: needleOf(pattern),
  };
}
