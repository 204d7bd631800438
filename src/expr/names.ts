// The names that functions go by, and what to say of a name that is none of them.
import type { Remedy } from '../../io/errors.js';
import { folded } from '../../io/foreign-names.js';
import { suggestion } from '../../io/wording.js';
import { definitionOf, FUNCTIONS } from './functions/index.js';

/** SQL's names for functions that ddf has. Each means just what ddf's does, so `substr` counts from 0. */
export const OTHER_NAMES = {
  avg: 'mean',
  stddev: 'std',
  len: 'length',
  substr: 'substring',
  ifnull: 'coalesce',
} as const;

export const NAMES: ReadonlyMap<string, string> = new Map([
  ...Object.keys(FUNCTIONS).map((name) => [name, name] as const),
  ...Object.entries(OTHER_NAMES),
]);
const IN_LOWER_CASE = new Map([...NAMES].map(([name, fn]) => [name.toLowerCase(), fn]));

/** In any letter case. */
export const functionNamed = (name: string): string | undefined => IN_LOWER_CASE.get(name.toLowerCase());

function knownHint(name: string): Remedy | undefined {
  const fn = functionNamed(folded(name));
  return fn && `Write ${fn}(${definitionOf(fn).params}).`;
}

export const functionHint = (name: string): Remedy =>
  knownHint(name) ?? suggestion(name, [...NAMES.keys()], 'function');

export const methodInTextHint = functionHint;
