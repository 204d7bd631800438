// Text files as items.
import { isUtf8 } from 'node:buffer';
import { DdfError } from '../../../io/errors.js';
import type { InputFile } from '../../../io/store/types.js';
import { nextCut } from '../../../io/text/split.js';
import { type Coding, detectCoding, withText } from '../../../io/text/stream.js';
import { printable } from '../../../io/wording.js';
import { noteRead } from '../bytes-read.js';
import { linesOfStream } from './stream-lines.js';

/** A whole file, or the lines that start in a range of its text. */
export interface TextSpan {
  readonly file: InputFile;
  readonly range?: readonly [start: number, end: number];
  /** For a range of a file that is not plain UTF-8. */
  readonly coding?: Coding;
}

const LINES = { delimiter: ',', quote: null, newline: '\n' } as const;
const WINDOW = 2 ** 20;

async function lineStart(file: InputFile, target: number): Promise<number> {
  if (target === 0 || target >= file.size) return target;
  return (await nextCut(file, LINES, { offset: target - 1, line: 0 }, target)).offset;
}

async function bytesOf({ file, range }: TextSpan): Promise<Buffer> {
  const coding: Coding = range ? {} : await detectCoding(file);
  const [start, end] = range ? [await lineStart(file, range[0]), await lineStart(file, range[1])] : [0, Infinity];
  const bytes = await withText(file, coding, start, end, async (source) => {
    const parts: Buffer[] = [];
    for (let size = Math.min(end, file.size) - start + 1; ; size = WINDOW) {
      const part = Buffer.allocUnsafe(size);
      parts.push(part.subarray(0, await source(part)));
      if (parts.at(-1)!.length < size) return Buffer.concat(parts);
    }
  });
  noteRead(Math.min(end, file.size) - start);
  return bytes;
}

async function textOf(span: TextSpan): Promise<string> {
  const { file, range, coding } = span;
  const bytes = await (range && coding ? linesOfStream(file, coding, range) : bytesOf(span));
  if (isUtf8(bytes)) return range?.[0] ? bytes.toString() : bytes.toString().replace(/^\ufeff/, '');
  throw new DdfError('INPUT_INVALID', `${printable(file.name)} is not UTF-8 or UTF-16 text.`, {
    file: file.name,
    remedy: 'Convert it to UTF-8.',
  });
}

export async function readLines(
  _: unknown,
  __: unknown,
  spans: readonly TextSpan[],
  whole: boolean,
): Promise<string[]> {
  const lists: string[][] = [];
  for (const span of spans) {
    const text = await textOf(span);
    const lines = whole ? [text] : text.split(/\r?\n/);
    if (!whole && lines.at(-1) === '') lines.pop();
    lists.push(lines);
  }
  return lists.flat();
}
