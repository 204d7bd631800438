// Parsed records to a batch. This is the general way, which has the last word on every value and words every error.
import { DdfError, type DdfErrorCode, type Remedy, type Warn } from '../errors.js';
import type { Batch } from '../table/column.js';
import { type Adapter, adapterFor } from '../table/from-json.js';
import { columnFromValues } from '../table/from-values.js';
import { writtenNumber } from '../table/json-values.js';
import { type DataType, type Field, isFloat, namesOf, type Schema, sameType, typeName } from '../table/types.js';
import { AMOUNT_PLACES, placesOf, printsBack } from '../text/digits.js';
import { amountTooLong, numberRounded } from '../text/doubts.js';
import { keyColumn } from '../text/keys.js';
import type { TextFile } from '../text/split.js';
import { placeText, quoted } from '../wording.js';
import { type JsonRecord, placeOf } from './records.js';
import { KIND, kindOf, TAKES } from './shape.js';

export interface JsonFormat {
  /** Every column, whether or not it is being read. */
  readonly all: Schema;
  /** Those whose type the user gave. */
  readonly given: readonly string[];
  readonly onBadRow: 'error' | 'skip';
  /** Absent for `readJsonl`. */
  readonly reader?: 'readJson';
  readonly quiet?: boolean;
  /** The columns whose floats were inferred from samples that lost no digits, with the places that all those had. */
  readonly watched?: readonly { readonly name: string; readonly places?: number }[];
}

const SKIP_LINE: Remedy = {
  library:
    "JSON Lines has one object on each line. Mend it, or pass onBadRow: 'skip'. If objects span or share lines, use readJson.",
  cli: 'JSON Lines has one object on each line. Mend it, or pass --rejects FILE. If objects span or share lines, pass --records .',
};

const SKIP: Remedy = {
  library: "Mend the record, or pass onBadRow: 'skip' to leave it out.",
  cli: 'Mend the record, or pass --rejects FILE to leave it out.',
};

export function badRecord(
  file: string,
  record: JsonRecord,
  problem: string,
  code: DdfErrorCode = 'INPUT_INVALID',
  remedy = record.number ? SKIP : SKIP_LINE,
): DdfError {
  const place = placeOf(file, record);
  const text = record.number ? record.text.slice(0, 1000).replace(/\s*[\r\n]\s*/g, ' ') : record.text;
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

/** The columns that come from the records, and not from the names of folders. */
export const ownFields = ({ keys }: TextFile, { all }: JsonFormat): Schema =>
  all.filter(({ name }) => !keys?.some(([key]) => key === name));

/** A row for each of the records that were not skipped. */
export interface Decoded {
  readonly batch: Batch;
  readonly records: readonly JsonRecord[];
}

export class RecordDecoder {
  readonly #watched: Map<string, number | undefined>;
  private readonly file: string;
  readonly #known: Set<string>;
  readonly #adapters = new Map<Field, Adapter>();

  constructor(
    private readonly text: TextFile,
    private readonly format: JsonFormat,
    private readonly schema: Schema,
    private readonly warn: Warn,
    private readonly onRounded: (name: string) => void,
  ) {
    this.file = text.file.name;
    this.#watched = new Map(format.watched?.map(({ name, places }) => [name, places]));
    this.#known = new Set(namesOf(ownFields(text, format)));
    const whole = new Map(format.all.map(({ name, type }) => [name, type]));
    // A column that is read may have only some of its fields.
    for (const field of [...format.all, ...schema]) {
      const takenBy = format.given.includes(field.name) ? undefined : takenWhenInferred;
      this.#adapters.set(field, adapterFor(field.type, whole.get(field.name), takenBy));
    }
  }

  decode(all: readonly JsonRecord[]): Decoded {
    const { given, onBadRow } = this.format;
    // Which rows are skipped must not depend on which columns are being read.
    const checked = onBadRow === 'skip' ? this.format.all.filter(({ name }) => given.includes(name)) : [];
    const suspects = checked.filter(
      (field) =>
        !this.#column(
          field,
          all.filter(({ fields }) => fields),
        ),
    );
    const records = all.filter(
      (record) => this.#isRecord(record) && suspects.every((field) => this.#fits(field, record)),
    );
    const columns = this.schema.map(
      (field) =>
        keyColumn(this.text, field.name, records.length) ??
        this.#column(field, records) ??
        (records.find((record) => !this.#fits(field, record)) as never),
    );
    for (const field of this.schema) if (this.#watched.has(field.name)) this.#checkDigits(field, records);
    return { batch: { names: namesOf(this.schema), columns, length: records.length }, records };
  }

  #checkDigits({ name, type }: Schema[number], records: readonly JsonRecord[]): void {
    const places = this.#watched.get(name);
    for (const record of records) {
      const { fields } = record;
      for (const value of Object.hasOwn(fields!, name) ? writtenFloats(fields![name], type) : []) {
        const isAmount = places !== undefined && places === placesOf(value);
        if (printsBack(value, isAmount && places <= AMOUNT_PLACES)) continue;
        const example = { ...placeOf(this.file, record), value };
        if (isAmount) throw amountTooLong(name, example, places);
        this.warn(numberRounded(name, example, typeName(type)));
        this.#watched.delete(name);
        this.onRounded(name);
        return;
      }
    }
  }

  #column(field: Field, records: readonly JsonRecord[]): Batch['columns'][number] | undefined {
    const [{ name, type }, adapt] = [field, this.#adapters.get(field)!];
    try {
      return columnFromValues(
        records.map(({ fields }) => (Object.hasOwn(fields!, name) ? adapt(fields![name]) : null)),
        type,
        name,
      );
    } catch (error) {
      if (!(error instanceof DdfError) || (error.code !== 'TYPE_MISMATCH' && records.length === 1))
        throw badRecord(this.file, records[0]!, (error as Error).message, 'LIMIT_EXCEEDED');
      return undefined;
    }
  }

  /** False if the record is skipped. */
  #refuse(record: JsonRecord, reason: string, code?: DdfErrorCode, remedy?: Remedy): false {
    if (this.format.onBadRow !== 'skip') throw badRecord(this.file, record, reason, code, remedy);
    const place = placeOf(this.file, record);
    this.warn({
      code: 'BAD_ROW',
      message: `${placeText(place)}: skipped a row: ${reason}.`,
      ...place,
      reason,
      text: record.text,
    });
    return false;
  }

  #tooNarrow(record: JsonRecord, problem: string): never {
    throw badRecord(
      this.file,
      record,
      problem,
      'TYPE_TOO_NARROW',
      "The columns came from a sample. Pass types, or infer: 'all'.",
    );
  }

  #isRecord(record: JsonRecord): boolean {
    if (!record.fields) return this.#refuse(record, record.problem!);
    for (const key in record.fields)
      if (!this.#known.has(key)) this.#tooNarrow(record, `the key ${quoted(key)} is new`);
    return true;
  }

  #fits(field: Schema[number], record: JsonRecord): boolean {
    if (this.#column(field, [record])) return true;
    const problem = `column ${quoted(field.name)} has a value that ${typeName(field.type)} cannot hold exactly`;
    if (!this.format.given.includes(field.name) && field.type.kind !== 'string') this.#tooNarrow(record, problem);
    if (!this.format.given.includes(field.name))
      throw badRecord(this.file, record, problem, 'BAD_VALUE', 'Text must be well-formed Unicode.');
    return this.#refuse(
      record,
      problem,
      'BAD_VALUE',
      'The type was given, so it is not widened. Mend the value, or give another type.',
    );
  }
}
