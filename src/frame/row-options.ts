// The arguments of the steps that choose rows or make more of them, checked.
import { randomInt } from 'node:crypto';
import { invalid } from '../../io/errors.js';
import { namesOf } from '../../io/table/types.js';
import { shown } from '../../io/wording.js';
import { melt } from '../plan/melt.js';
import type { Plan } from '../plan/nodes.js';
import { limit } from '../plan/rowwise.js';
import { randomSplit } from '../plan/split.js';
import { checkCount, checkOptions, checkText } from '../runtime/arguments.js';
import { namesIn } from './arguments.js';
import type { Name, Names } from './types.js';

export interface LimitOptions {
  /** How many rows to pass over first. */
  readonly offset?: number;
}

export interface SeedOptions {
  /** The same seed gives the same rows. By default it is random. */
  readonly seed?: number;
}

export interface MeltOptions<Row> {
  /** The columns that are repeated on each new row. By default, none. */
  readonly keep?: Names<Name<Row>>;
  /** The columns that become rows. By default, all that are not kept. */
  readonly columns?: Names<Name<Row>>;
  /** The new column that holds their names. By default, `variable`. */
  readonly name?: string;
  /** The new column that holds their values. By default, `value`. */
  readonly value?: string;
}

export function limitPlan(input: Plan, n: unknown, options: LimitOptions): Plan {
  checkOptions('limit', options, ['offset']);
  return limit(input, checkCount('limit', n), { offset: checkCount('offset', options.offset ?? 0) || undefined });
}

function seedOf(method: string, options: SeedOptions): number {
  checkOptions(method, options, ['seed']);
  return checkCount('seed', options.seed ?? randomInt(2 ** 31), Number.MIN_SAFE_INTEGER);
}

export function samplePlan(input: Plan, fraction: unknown, options: SeedOptions): Plan {
  const seed = seedOf('sample', options);
  if (typeof fraction !== 'number' || !(fraction >= 0 && fraction <= 1))
    throw invalid(`sample takes a fraction from 0 to 1, not ${shown(fraction)}.`);
  return { kind: 'sample', inputs: [input], fraction, seed, schema: input.schema };
}

export function splitPlans(input: Plan, weights: unknown, options: SeedOptions): Plan[] {
  const list: unknown[] = Array.isArray(weights) ? [...weights] : [];
  const total = list.reduce<number>(
    (sum, weight) => (typeof weight === 'number' && weight >= 0 ? sum + weight : Number.NaN),
    0,
  );
  if (!(total > 0 && total < Infinity))
    throw invalid(
      `randomSplit takes a list of weights, none below 0 and not all 0, not ${shown(weights)}.`,
      'Write randomSplit([0.8, 0.2], { seed }).',
    );
  return randomSplit(input, list as number[], seedOf('randomSplit', options));
}

export function meltPlan(input: Plan, options: { readonly [Key in keyof MeltOptions<object>]?: unknown }): Plan {
  checkOptions('melt', options, ['keep', 'columns', 'name', 'value']);
  const keep = namesIn(input, 'melt', [options.keep ?? []]);
  const others = namesOf(input.schema).filter((name) => !keep.includes(name));
  const [name, value] = [
    checkText('melt: name', options.name ?? 'variable'),
    checkText('melt: value', options.value ?? 'value'),
  ];
  return melt(input, keep, namesIn(input, 'melt', [options.columns ?? others]), name, value);
}
