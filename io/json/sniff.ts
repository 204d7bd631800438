// Telling JSON Lines from other JSON, and both from other text, by the first bytes.
import type { Dialect } from '../csv/kernel.js';
import type { InputFile } from '../store/types.js';
import { type Coding, readHead } from '../text/stream.js';
import { Outline } from './outline.js';

const HEAD = 2 ** 16;
const LONG_HEAD = 2 ** 22;

export interface Sniffed {
  /** In `mixed`, the first object has a line to itself and a later one does not. */
  readonly layout: 'lines' | 'mixed' | 'document';
  /** The first character. */
  readonly opener: string;
  readonly newline: Dialect['newline'];
  /** The length of a byte-order mark. */
  readonly offset: number;
  /** Whether it starts as JSON does, and whether it goes on so well that it can be nothing else. */
  readonly isLikely: boolean;
  readonly isCertain: boolean;
}

/** With `isWhole`, the file has no more. */
export function sniffJson(head: Buffer, isWhole: boolean): Sniffed {
  const offset = head.toString('latin1', 0, 3) === '\xef\xbb\xbf' ? 3 : 0;
  const text = head.toString('latin1', offset, HEAD).trimStart();
  const all = head.toString('latin1');
  // Between two objects a CR cannot be mere whitespace in a line.
  const newline = /\}[ \t]*\r[ \t\r]*\{/.test(all) || (!all.includes('\n') && /\r./.test(all)) ? '\r' : '\n';
  const opener = text[0] ?? '';
  const outline = new Outline(newline.charCodeAt(0));
  if (opener === '{' || opener === '[') outline.feed(head.subarray(offset, HEAD));
  const { problem, top } = outline;
  const isCertain = !problem && top.scalars === 0 && (opener === '{' ? text.includes('"') : top.count === 1);
  const found = { opener, newline, offset, isCertain, isLikely: isCertain || /^(\[\s*)*\{\s*["}]/.test(text) } as const;
  if (opener !== '{' && opener !== '[') return { ...found, layout: 'lines' };

  const lines = text.split(/[\r\n]+/).map((line) => line.trimEnd());
  const objectLines = lines.filter((line) => line.startsWith('{') && line.endsWith('}')).length;
  if (problem || (isWhole && !outline.isComplete)) {
    // Broken either way. A document has at most one whole object on a line with no indent and no comma.
    const isOpen = lines.length > 1 && /^\{$|\[$|^\[.*,$/.test(lines[0]!);
    const isDocument = isOpen
      ? objectLines < 2
      : objectLines === 0 && (opener === '[' || /^[\s"]/.test(lines[1] ?? ''));
    return { ...found, layout: isDocument ? 'document' : 'lines' };
  }
  if (opener === '[')
    return { ...found, layout: top.count > 1 && top.firstOdd > 1 && objectLines > 0 ? 'lines' : 'document' };
  const firstSpansLines = top.count === 1 && !outline.isComplete && lines.length > 1;
  if (top.firstOdd === 1 || firstSpansLines) return { ...found, layout: 'document' };
  return { ...found, layout: top.firstOdd < Infinity ? 'mixed' : 'lines' };
}

export async function sniffFile(file: InputFile, coding: Coding): Promise<Sniffed> {
  let head = await readHead(file, coding, HEAD);
  const isWhole = head.length < HEAD;
  // Only the end of a long first line shows how lines end.
  if (!isWhole && !head.includes(10) && !head.includes(13) && head.subarray(0, 8).includes('{'))
    head = await readHead(file, coding, LONG_HEAD);
  return sniffJson(head, isWhole);
}
