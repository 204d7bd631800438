// What the values at one place in the records have in common, and the type that loses nothing of them.
import { MAX_COLUMNS } from '../csv/limits.js';
import { DdfError } from '../errors.js';
import { parseMoment } from '../table/stored.js';
import {
  BOOL,
  DATE,
  type DataType,
  FLOAT64,
  INT64,
  MAX_TYPE_DEPTH,
  type Schema,
  STRING,
  TIMESTAMP,
  TIMESTAMPTZ,
} from '../table/types.js';
import { grouped } from '../wording.js';
import { writtenNumber } from './lines.js';

/** A `long` integer is beyond 2^53, and `nonFinite` is text such as "NaN", which is how JSON has to write those. */
export const KIND = {
  bool: 1,
  int: 2,
  long: 4,
  float: 8,
  nonFinite: 16,
  date: 32,
  timestamp: 64,
  instant: 128,
  text: 256,
  list: 512,
  struct: 1024,
} as const;

export function kindOf(value: unknown): number {
  if (typeof value === 'boolean') return KIND.bool;
  if (typeof value === 'number') return Number.isSafeInteger(value) && !Object.is(value, -0) ? KIND.int : KIND.float;
  if (typeof value !== 'string') return Array.isArray(value) ? KIND.list : KIND.struct;
  const number = writtenNumber(value);
  if (number !== undefined) {
    const double = Number(number);
    if (!/^-?\d+$/.test(number) || number === '-0')
      return /\d/.test(number) && (!Number.isFinite(double) || (double === 0 && /^[^e]*[1-9]/i.test(number)))
        ? KIND.text
        : KIND.float;
    return Number.isSafeInteger(double)
      ? KIND.int
      : number.length < 21 && BigInt.asIntN(64, BigInt(number)) === BigInt(number)
        ? KIND.long
        : KIND.text;
  }
  if (/^(NaN|-?Infinity)$/.test(value)) return KIND.nonFinite;
  const nanos = value[4] === '-' ? parseMoment(value) : undefined;
  if (nanos === undefined || nanos % 1000n !== 0n) return KIND.text;
  return value.length === 10 ? KIND.date : /[ZC]$|[-+][\d:]+$/.test(value.slice(11)) ? KIND.instant : KIND.timestamp;
}

/** Each inferred type, narrowest first, with the kinds of value that it takes. */
export const TAKES: readonly (readonly [DataType, number])[] = [
  [BOOL, KIND.bool],
  [INT64, KIND.int | KIND.long],
  [FLOAT64, KIND.int | KIND.float | KIND.nonFinite],
  [DATE, KIND.date],
  [TIMESTAMP, KIND.date | KIND.timestamp],
  [TIMESTAMPTZ, KIND.instant],
];

export function tooNested(): DdfError {
  return new DdfError('LIMIT_EXCEEDED', `a value nests more than ${MAX_TYPE_DEPTH} deep`);
}

export class Shape {
  #kinds = 0;
  #item: Shape | undefined;
  readonly #fields = new Map<string, Shape>();

  /** `count` is shared by all the shapes of a table. */
  constructor(private readonly count = { fields: 0 }) {}

  field(name: string): Shape {
    if (!this.#fields.has(name)) {
      if (++this.count.fields > MAX_COLUMNS)
        throw new DdfError('LIMIT_EXCEEDED', `the records have more than ${grouped(MAX_COLUMNS)} different keys`);
      this.#fields.set(name, new Shape(this.count));
    }
    return this.#fields.get(name)!;
  }

  add(value: unknown, depth = 1): void {
    if (value === null || (typeof value === 'string' && this.#kinds & KIND.text)) return;
    if (depth > MAX_TYPE_DEPTH) throw tooNested();
    const kind = kindOf(value);
    this.#kinds |= kind;
    if (kind === KIND.list) {
      this.#item ??= new Shape(this.count);
      for (const item of value as unknown[]) this.#item.add(item, depth + 1);
    } else if (kind === KIND.struct)
      for (const [name, item] of Object.entries(value as object)) this.field(name).add(item, depth + 1);
  }

  get fields(): Schema {
    return [...this.#fields].map(([name, shape]) => ({ name, type: shape.type }));
  }

  /** Values of kinds that do not go together are kept as text. */
  get type(): DataType {
    const kinds = this.#kinds;
    if (kinds === KIND.list) return { kind: 'list', item: this.#item!.type };
    if (kinds === KIND.struct && this.#fields.size > 0) return { kind: 'struct', fields: this.fields };
    return (
      (kinds !== 0 && kinds !== KIND.nonFinite && TAKES.find(([, takes]) => (kinds & ~takes) === 0)?.[0]) || STRING
    );
  }
}
