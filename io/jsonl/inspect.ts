// The columns of a set of JSON Lines files.
import { DdfError } from '../errors.js';
import { memorySource, rangeSource, readRange, withFile } from '../store/store.js';
import type { InputFile } from '../store/types.js';
import type { DataType } from '../table/types.js';
import { Sampler } from '../text/sampling.js';
import type { TextFile } from '../text/split.js';
import { type Coding, detectCoding, isSeekable, withText } from '../text/stream.js';
import { printable, unknownColumn } from '../wording.js';
import { badLine, type JsonlFormat } from './decode.js';
import { type Line, walkLines } from './lines.js';
import { Shape } from './shape.js';

export interface JsonlOptions {
  readonly types: ReadonlyMap<string, DataType>;
  readonly infer: 'sample' | 'all';
  readonly onBadRow: 'error' | 'skip';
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
        all,
        end < file.size,
      );
    }
  });
  return file.size;
}

export async function inspectJsonl(
  inputs: readonly InputFile[],
  { types, infer, onBadRow }: JsonlOptions,
): Promise<JsonlTable> {
  const sampler = new Sampler(inputs, infer === 'all');
  const shape = new Shape();
  const files: TextFile[] = [];
  let [records, firstBad]: [number, DdfError?] = [0];
  for (const file of inputs) {
    const coding = await detectCoding(file);
    const add = (lines: readonly Line[]): void => {
      for (const line of lines) {
        // Decoding reports a bad line, unless there turn out to be no others.
        if (!line.record) firstBad ??= badLine(file.name, line, line.problem!);
        else {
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
  const found = shape.fields.map(({ name }) => name);
  const unseen = [...types.keys()].filter((name) => !found.includes(name));
  // A key that the samples missed may be in the rest.
  if (unseen.length > 0 && records > 0 && !sampler.sampled) throw unknownColumn(unseen[0]!, found, 'types');
  for (const name of unseen) shape.field(name);
  const all = shape.fields.map(({ name, type }) => ({ name, type: types.get(name) ?? type }));
  return { files, format: { all, given: [...types.keys()], onBadRow }, sampled: sampler.sampled };
}
