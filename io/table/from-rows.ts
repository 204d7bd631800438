// Rows that have just the keys of a schema, to a batch in one pass. The loop is generated for the schema, since code
// that looks up keys by variable names is several times slower.
import { type Batch, makeColumn } from './column.js';
import { type Collector, collectorFor, Nulls } from './from-values.js';
import { sliceBatch } from './rearrange.js';
import { isNested, namesOf, type Schema } from './types.js';

type Fill = (
  rows: readonly unknown[],
  first: number,
  collectors: readonly Collector[],
  nulls: readonly Nulls[],
) => boolean;

const MIN_ROWS = 64;
const MAX_COLUMNS = 200;
const MAX_LOOPS = 32;
const loops = new Map<string, Fill>();

function loopFor(schema: Schema): Fill {
  const steps = schema.map(
    ({ name, type }, i) => `value = row[${JSON.stringify(name)}]; // ${type.kind}
      if (value === null) nulls[${i}].add(first + i);
      else if (value === undefined || !c${i}.put(value, first + i)) return false;`,
  );
  const source = `const [${schema.map((_, i) => `c${i}`)}] = collectors;
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      let value, keys = 0;
      if (typeof row !== 'object' || row === null || Array.isArray(row)) return false;
      for (const key in row) keys++;
      if (keys !== ${schema.length}) return false;
      ${steps.join('\n')}
    }
    return true;`;
  if (loops.size >= MAX_LOOPS) loops.clear();
  if (!loops.has(source)) loops.set(source, new Function('rows', 'first', 'collectors', 'nulls', source) as Fill);
  return loops.get(source)!;
}

export class RegularRows {
  readonly #collectors: readonly Collector[];
  readonly #nulls: readonly Nulls[];
  readonly #fill: Fill;
  #count = 0;

  private constructor(
    private readonly schema: Schema,
    private readonly length: number,
  ) {
    this.#collectors = schema.map(({ name, type }) => collectorFor(type, length, name));
    this.#nulls = schema.map(() => new Nulls(length));
    this.#fill = loopFor(schema);
  }

  /** Undefined where generating a loop is not worth it. `length` is how many rows there will be. */
  static of(schema: Schema, length: number): RegularRows | undefined {
    const isPlain = schema.every(({ name, type }) => !(name in Object.prototype) && !isNested(type));
    return isPlain && length >= MIN_ROWS && schema.length > 0 && schema.length <= MAX_COLUMNS
      ? new RegularRows(schema, length)
      : undefined;
  }

  /** False if any row is otherwise, or a value does not fit. None of them then counts, and no more may be added. */
  add(rows: readonly unknown[]): boolean {
    const fits = this.#fill(rows, this.#count, this.#collectors, this.#nulls);
    if (fits) this.#count += rows.length;
    return fits;
  }

  finish(): Batch {
    const { schema, length } = this;
    const columns = schema.map(({ type }, i) =>
      makeColumn(type, length, { ...this.#collectors[i]!.parts(), validity: this.#nulls[i]!.validity }),
    );
    return sliceBatch({ names: namesOf(schema), columns, length }, 0, this.#count);
  }
}
