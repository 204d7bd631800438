// The columns of a set of JSON Lines files.
import { DdfError, type Warn, type Warning } from '../errors.js';
import { memorySource, rangeSource, readRange, withFile } from '../store/store.js';
import type { InputFile } from '../store/types.js';
import { childTypes, type DataType, isFloat, namesOf, typeName } from '../table/types.js';
import { areFew, doubt, numberRounded, spelled, straysText, typesOption } from '../text/doubts.js';
import { withKeys } from '../text/keys.js';
import { Sampler } from '../text/sampling.js';
import type { TextFile } from '../text/split.js';
import { type Coding, detectCoding, isSeekable, withText } from '../text/stream.js';
import { printable, unknownColumn } from '../wording.js';
import { badLine, type JsonlFormat } from './decode.js';
import { type Line, walkLines } from './lines.js';
import { Shape } from './shape.js';

const NO_RECORD = 'No line of the input is a JSON object, as each line of JSON Lines must be. Check its format.';

export interface JsonlOptions {
  readonly types: ReadonlyMap<string, DataType>;
  readonly infer: 'sample' | 'all';
  readonly onBadRow: 'error' | 'skip';
  readonly hive: boolean;
}

export interface JsonlTable {
  readonly files: readonly TextFile[];
  readonly format: JsonlFormat;
  readonly sampled: boolean;
}

const SAMPLE_BYTES = 2 ** 16;

/** An object puts keys such as "2020" first, so those are looked for in the text. */
function keysInOrder({ record, text }: Line): string[] {
  const keys = Object.keys(record!);
  const place = (key: string): number => text.replace(/"\s+:/g, '":').indexOf(`${JSON.stringify(key)}:`);
  return /^\d+$/.test(keys[0] ?? '') && keys.length < 1000
    ? keys
        .map((key) => [key, place(key)] as const)
        .sort((a, b) => a[1] - b[1])
        .map(([key]) => key)
    : keys;
}

/** Returns the size of the file's text. */
async function look(
  file: InputFile,
  coding: Coding,
  sampler: Sampler,
  add: (lines: readonly Line[]) => void,
): Promise<number> {
  const all = (parse: () => Line[]): boolean => Boolean(add(parse()));
  if (!isSeekable(coding)) {
    let windows = 0;
    const some = (parse: () => Line[], bytes: number): boolean => sampler.wants(bytes, windows++ === 0) && all(parse);
    return withText(file, coding, 0, Infinity, (source, position) =>
      walkLines(file.name, source, 1, some).then(position),
    );
  }
  const budget = sampler.budgetFor(file);
  await withFile(file, async (open) => {
    let left = budget >= file.size ? Infinity : budget / 8;
    await walkLines(file.name, rangeSource(open, 0, file.size), 1, (parse, bytes) => {
      left -= bytes;
      return all(parse) || left <= 0;
    });
    for (let i = 1, count = left > 0 ? 0 : Math.ceil(budget / SAMPLE_BYTES); i <= count; i++) {
      const end = Math.ceil((file.size * i) / count);
      const sample = await readRange(open, Math.max(0, end - SAMPLE_BYTES), end);
      await walkLines(
        file.name,
        memorySource(sample.subarray(sample.indexOf(10) + 1 || sample.length)),
        0,
        (parse) => all(() => parse().map((line) => ({ ...line, number: 0 }))),
        end < file.size,
      );
    }
  });
  return file.size;
}

const hasFloats = (type: DataType): boolean => isFloat(type) || childTypes(type).some(hasFloats);

/** About a column whose type was inferred. */
function doubtAbout(column: string, shape: Shape): Warning | undefined {
  const { type, rounded, numbers, texts, firstText } = shape;
  if (rounded) return numberRounded(column, rounded, typeName(type));
  if (type.kind !== 'string' || !firstText || !areFew(texts, numbers + texts, firstText.value)) return undefined;
  const skip = { library: "onBadRow: 'skip'", cli: '--rejects FILE' };
  const remedy = spelled(
    (form) =>
      `Pass ${typesOption(column, 'float64')[form]} with ${skip[form]} to leave such rows out, or ${typesOption(column, 'string')[form]} to keep the text.`,
  );
  return doubt('STRAY_VALUE', { ...firstText, column }, straysText(firstText.value, texts, 'numbers'), remedy);
}

export async function inspectJsonl(
  inputs: readonly InputFile[],
  options: JsonlOptions,
  warn: Warn,
): Promise<JsonlTable> {
  const { types, infer, onBadRow } = options;
  const sampler = new Sampler(inputs, infer === 'all');
  const shape = new Shape();
  const files: TextFile[] = [];
  let [records, firstBad]: [number, DdfError?] = [0];
  for (const file of inputs) {
    const coding = await detectCoding(file);
    const add = (lines: readonly Line[]): void => {
      for (const line of lines) {
        // Decoding reports a bad line, unless there turn out to be no others.
        if (!line.record) firstBad ??= badLine(file.name, line, line.problem!, 'INPUT_INVALID', NO_RECORD);
        else {
          shape.shared.file = file.name;
          shape.shared.line = line.number;
          try {
            for (const key of records++ < 100 ? keysInOrder(line) : Object.keys(line.record))
              shape.field(key).add(types.has(key) ? null : line.record[key]);
          } catch (error) {
            throw badLine(
              file.name,
              line,
              (error as Error).message,
              'LIMIT_EXCEEDED',
              'Give that column the type string, or a map type.',
            );
          }
        }
      }
    };
    files.push({
      file,
      coding,
      size: await look(file, coding, sampler, add),
      dialect: { delimiter: ',', quote: null, newline: '\n' },
      data: { offset: 0, line: 1 },
    });
  }
  if (records === 0 && (firstBad || types.size === 0)) {
    throw (
      firstBad ??
      new DdfError('INPUT_INVALID', `${printable(inputs[0]!.name)} is empty, so its columns are unknown.`, {
        remedy: 'Pass types to read it as a table with no rows.',
      })
    );
  }
  const { sampled } = sampler;
  shape.shared.sampled = sampled;
  const own = namesOf(shape.fields);
  const keyed = withKeys(files, new Set(own), options);
  const found = [...own, ...namesOf(keyed.fields)];
  const unseen = [...types.keys()].filter((name) => !found.includes(name));
  // A key that the samples missed may be in the rest.
  if (unseen.length > 0 && records > 0 && !sampled) throw unknownColumn(unseen[0]!, found, 'types');
  const fields = [...own, ...unseen].map((name) => ({ name, type: types.get(name) ?? shape.field(name).columnType }));
  const watched: { name: string; places?: number }[] = [];
  for (const { name, type } of fields.filter((field) => !types.has(field.name))) {
    const warning = doubtAbout(name, shape.field(name));
    if (warning) warn(warning);
    else if (sampled && hasFloats(type)) watched.push({ name, places: shape.field(name).places });
  }
  const format = { all: [...fields, ...keyed.fields], given: [...types.keys()], onBadRow };
  return { files: keyed.files, format: watched.length > 0 ? { ...format, watched } : format, sampled };
}
