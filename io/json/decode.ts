// A run of JSON lines to a batch.
import { DdfError, type DdfErrorCode, type Remedy, type Warn } from '../errors.js';
import type { ByteSource } from '../store/store.js';
import { type Batch, emptyBatch } from '../table/column.js';
import { type Adapter, adapterFor } from '../table/from-json.js';
import { columnFromValues } from '../table/from-values.js';
import { writtenNumber } from '../table/json-values.js';
import { concatBatches } from '../table/rearrange.js';
import { type DataType, type Field, isFloat, namesOf, type Schema, sameType, typeName } from '../table/types.js';
import { AMOUNT_PLACES, placesOf, printsBack } from '../text/digits.js';
import { amountTooLong, numberRounded } from '../text/doubts.js';
import { keyColumn } from '../text/keys.js';
import type { TextFile } from '../text/split.js';
import { placeText, quoted } from '../wording.js';
import { type Line, walkLines } from './lines.js';
import { KIND, kindOf, TAKES } from './shape.js';

export interface JsonlFormat {
  /** Every column, whether or not it is being read. */
  readonly all: Schema;
  /** Those whose type the user gave. */
  readonly given: readonly string[];
  readonly onBadRow: 'error' | 'skip';
  readonly quiet?: boolean;
  /** The columns whose floats were inferred from samples that lost no digits, with the places that all those had. */
  readonly watched?: readonly { readonly name: string; readonly places?: number }[];
}

const SKIP: Remedy = {
  library: "JSON Lines has one object on each line. Mend it, or pass onBadRow: 'skip'.",
  cli: 'JSON Lines has one object on each line. Mend it, or pass --rejects FILE.',
};

export function badLine(
  file: string,
  { number, text }: Line,
  problem: string,
  code: DdfErrorCode = 'INPUT_INVALID',
  remedy = SKIP,
): DdfError {
  const place = { file, line: number || undefined };
  return new DdfError(code, `${placeText(place)}: ${problem}: ${quoted(text, 60)}`, { ...place, remedy });
}

/** An inferred type takes only the kinds of value that it would be inferred from. */
function takenWhenInferred(type: DataType): ((value: unknown) => boolean) | undefined {
  const kinds =
    type.kind === 'decimal' ? KIND.int | KIND.long | KIND.float : TAKES.find(([own]) => sameType(own, type))?.[1];
  return kinds === undefined ? undefined : (value) => (kindOf(value) & kinds) !== 0;
}

/** The numbers in a value that become floats, and that JavaScript might print in another way. */
function writtenFloats(value: unknown, type: DataType): string[] {
  if (value === null || value === undefined) return [];
  if (type.kind === 'list') return (value as unknown[]).flatMap((item) => writtenFloats(item, type.item));
  if (type.kind === 'struct')
    return type.fields.flatMap((field) =>
      Object.hasOwn(value as object, field.name)
        ? writtenFloats(Reflect.get(value as object, field.name), field.type)
        : [],
    );
  const number = isFloat(type) ? writtenNumber(value) : undefined;
  return number === undefined ? [] : [number];
}

class LineDecoder {
  readonly #watched: Map<string, number | undefined>;
  private readonly file: string;
  readonly #known: Set<string>;
  readonly #adapters = new Map<Field, Adapter>();

  constructor(
    private readonly text: TextFile,
    private readonly format: JsonlFormat,
    private readonly schema: Schema,
    private readonly warn: Warn,
  ) {
    this.file = text.file.name;
    this.#watched = new Map(format.watched?.map(({ name, places }) => [name, places]));
    this.#known = new Set(namesOf(format.all).filter((name) => !text.keys?.some(([key]) => key === name)));
    const whole = new Map(format.all.map(({ name, type }) => [name, type]));
    // A column that is read may have only some of its fields.
    for (const field of [...format.all, ...schema]) {
      const takenBy = format.given.includes(field.name) ? undefined : takenWhenInferred;
      this.#adapters.set(field, adapterFor(field.type, whole.get(field.name), takenBy));
    }
  }

  decode(all: readonly Line[]): Batch {
    const { given, onBadRow } = this.format;
    // Which rows are skipped must not depend on which columns are being read.
    const checked = onBadRow === 'skip' ? this.format.all.filter(({ name }) => given.includes(name)) : [];
    const suspects = checked.filter(
      (field) =>
        !this.#column(
          field,
          all.filter(({ record }) => record),
        ),
    );
    const lines = all.filter((line) => this.#isRecord(line) && suspects.every((field) => this.#fits(field, line)));
    const columns = this.schema.map(
      (field) =>
        keyColumn(this.text, field.name, lines.length) ??
        this.#column(field, lines) ??
        (lines.find((line) => !this.#fits(field, line)) as never),
    );
    for (const field of this.schema) if (this.#watched.has(field.name)) this.#checkDigits(field, lines);
    return { names: namesOf(this.schema), columns, length: lines.length };
  }

  #checkDigits({ name, type }: Schema[number], lines: readonly Line[]): void {
    const places = this.#watched.get(name);
    for (const { record, number: line } of lines) {
      for (const value of Object.hasOwn(record!, name) ? writtenFloats(record![name], type) : []) {
        const isAmount = places !== undefined && places === placesOf(value);
        if (printsBack(value, isAmount && places <= AMOUNT_PLACES)) continue;
        const example = { value, file: this.file, line };
        if (isAmount) throw amountTooLong(name, example, places);
        this.warn(numberRounded(name, example, typeName(type)));
        this.#watched.delete(name);
        return;
      }
    }
  }

  #column(field: Field, lines: readonly Line[]): Batch['columns'][number] | undefined {
    const [{ name, type }, adapt] = [field, this.#adapters.get(field)!];
    try {
      return columnFromValues(
        lines.map(({ record }) => (Object.hasOwn(record!, name) ? adapt(record![name]) : null)),
        type,
        name,
      );
    } catch (error) {
      if (!(error instanceof DdfError) || (error.code !== 'TYPE_MISMATCH' && lines.length === 1))
        throw badLine(this.file, lines[0]!, (error as Error).message, 'LIMIT_EXCEEDED');
      return undefined;
    }
  }

  /** False if the line is skipped. */
  #refuse(line: Line, reason: string, code?: DdfErrorCode, remedy?: Remedy): false {
    if (this.format.onBadRow !== 'skip') throw badLine(this.file, line, reason, code, remedy);
    const place = { file: this.file, line: line.number };
    this.warn({
      code: 'BAD_ROW',
      message: `${placeText(place)}: skipped a row: ${reason}.`,
      ...place,
      reason,
      text: line.text,
    });
    return false;
  }

  #tooNarrow(line: Line, problem: string): never {
    throw badLine(
      this.file,
      line,
      problem,
      'TYPE_TOO_NARROW',
      "The columns came from a sample. Pass types, or infer: 'all'.",
    );
  }

  #isRecord(line: Line): boolean {
    if (!line.record) return this.#refuse(line, line.problem!);
    for (const key in line.record) if (!this.#known.has(key)) this.#tooNarrow(line, `the key ${quoted(key)} is new`);
    return true;
  }

  #fits(field: Schema[number], line: Line): boolean {
    if (this.#column(field, [line])) return true;
    const problem = `column ${quoted(field.name)} has a value that ${typeName(field.type)} cannot hold exactly`;
    if (!this.format.given.includes(field.name) && field.type.kind !== 'string') this.#tooNarrow(line, problem);
    if (!this.format.given.includes(field.name))
      throw badLine(this.file, line, problem, 'BAD_VALUE', 'Text must be well-formed Unicode.');
    return this.#refuse(
      line,
      problem,
      'BAD_VALUE',
      'The type was given, so it is not widened. Mend the value, or give another type.',
    );
  }
}

/** It may stop once it has `limit` rows. */
export async function decodeJsonl(
  range: { text: TextFile; source: ByteSource; line: number },
  format: JsonlFormat,
  schema: Schema,
  limit: number,
  warn: Warn,
): Promise<Batch> {
  const decoder = new LineDecoder(range.text, format, schema, warn);
  const batches = [emptyBatch(schema)];
  let rows = 0;
  await walkLines(range.text.file.name, range.source, range.line, (parse) => {
    batches.push(decoder.decode(parse()));
    rows += batches.at(-1)!.length;
    return rows >= limit;
  });
  return concatBatches(batches);
}
