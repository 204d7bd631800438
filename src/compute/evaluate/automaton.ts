// A pattern as a table of states, which takes one step for each byte of a text however the pattern is written.
import type { Pattern } from '../../expr/patterns.js';

/** As in assembly/text.ts: state 0 can never match, and state 1 has. */
export interface Automaton {
  /** 256 next states for each state. */
  readonly next: Uint8Array;
  /** Whether a text that ends in each state matches. */
  readonly accepts: Uint8Array;
  readonly start: number;
  /** Bytes that every match has. */
  readonly needle: Uint8Array;
}

const MAX_STATES = 256;

/** A place in a pattern, from which the others are reached for nothing, at an anchor, or by a byte. */
interface Place {
  readonly id: number;
  readonly needs?: Exclude<Pattern, { kind: 'all' | 'any' | 'repeat' }>;
  readonly onward: Place[];
}

function placesOf(pattern: Pattern): { first: Place; last: Place; sets: Set<readonly boolean[]> } {
  const sets = new Set<readonly boolean[]>();
  let count = 0;
  function before(part: Pattern, after: Place): Place {
    if (part.kind === 'repeat') {
      const loop: Place = { id: count++, onward: [after] };
      loop.onward.push(before(part.part, loop));
      return loop;
    }
    if (part.kind === 'byte') sets.add(part.set);
    if (!('parts' in part)) return { id: count++, needs: part, onward: [after] };
    if (part.kind === 'all') return part.parts.reduceRight((next, each) => before(each, next), after);
    return { id: count++, onward: part.parts.map((each) => before(each, after)) };
  }
  const last = { id: count++, onward: [] };
  return { first: before(pattern, last), last, sets };
}

function reached(from: readonly Place[], anchors: readonly string[]): Place[] {
  const places = new Set(from);
  for (const { needs, onward } of places)
    if (!needs || anchors.includes(needs.kind)) for (const next of onward) places.add(next);
  return [...places];
}

export function needleOf(pattern: Pattern): Uint8Array {
  const inRow = (part: Pattern): Pattern[] => (part.kind === 'all' ? part.parts.flatMap(inRow) : [part]);
  const runs: number[][] = [[]];
  for (const part of inRow(pattern)) {
    const code = part.kind === 'byte' ? part.set.indexOf(true) : -1;
    if (part.kind === 'byte' && code >= 0 && code === part.set.lastIndexOf(true)) runs.at(-1)!.push(code);
    else runs.push([]);
  }
  const longest = runs.reduce((a, b) => (b.length > a.length ? b : a));
  return Uint8Array.from(longest.length > 2 ? longest : []);
}

/** Undefined if it would need too many states. */
export function automatonOf(pattern: Pattern): Automaton | undefined {
  const { first, last, sets } = placesOf(pattern);
  const kinds = Array.from({ length: 256 }, (_, code) => [...sets].map((set) => Number(set[code])).join(''));
  const alike = kinds.map((kind) => kinds.indexOf(kind));
  const [states, numbers] = [[[], [last]] as Place[][], new Map([['', 0]])];
  function stateOf(places: readonly Place[]): number {
    if (places.includes(last)) return 1;
    const live = places.filter(({ needs }) => needs && needs.kind !== 'start').sort((a, b) => a.id - b.id);
    const key = live.map(({ id }) => id).join();
    if (!numbers.has(key)) numbers.set(key, states.push(live) - 1);
    return numbers.get(key)!;
  }
  // The start is a state apart, since in an empty text it is the end too.
  const atStart = reached([first], ['start']);
  const start = atStart.includes(last) ? 1 : states.push(atStart) - 1;
  const next = new Uint8Array(256 * MAX_STATES);
  for (let state = 2; state < states.length; state++) {
    for (let code = 0; code < 256; code++) {
      if (alike[code]! < code) next[256 * state + code] = next[256 * state + alike[code]!]!;
      else {
        const moved = states[state]!.flatMap(({ needs, onward }) =>
          needs?.kind === 'byte' && needs.set[code] ? onward : [],
        );
        next[256 * state + code] = stateOf(reached([first, ...moved], []));
      }
    }
    if (states.length > MAX_STATES) return undefined;
  }
  const accepts = Uint8Array.from(states, (places, state) =>
    Number(reached(places, state === start ? ['start', 'end'] : ['end']).includes(last)),
  );
  return { next: next.slice(0, 256 * states.length), accepts, start, needle: needleOf(pattern) };
}
