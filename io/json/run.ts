// A run of JSON records with only whitespace or commas between them, however they are indented.
import type { Dialect } from '../csv/kernel.js';
import { MAX_ROW_BYTES } from '../csv/limits.js';
import { DdfError, type Place } from '../errors.js';
import type { ByteSource } from '../store/store.js';
import type { Start } from '../text/split.js';
import { placeText } from '../wording.js';
import { type JsonRecord, misencoded, parseRecord, tooLong, type Window } from './records.js';
import { withScanner } from './scanner.js';
import type { Sieve } from './sieve.js';

const STRETCH = 2 ** 18;
const [COMMA, QUOTE, BRACE] = Buffer.from(',"{');
const MARK = Buffer.from('\ufeff');

export interface RunWindow extends Window {
  readonly count: number;
  readonly isLast: boolean;
  /** With `most`, only the records that end in that many last bytes. */
  parse(sieve?: Sieve, most?: number): JsonRecord[];
}

export interface RunEnd {
  /** The line of the array's closing bracket. */
  readonly line: number;
  /** What has been read from that bracket on. */
  readonly rest: Uint8Array;
}

export function malformed(place: Place, problem: string): DdfError {
  const remedy = 'Mend the file, or copy it again if it is incomplete. Nothing after such a fault can be told apart.';
  return new DdfError('INPUT_INVALID', `${placeText(place)}: ${problem}.`, { ...place, remedy });
}

/** Passes over what stands before a record. Outside an array, that may hold a comma or a file's byte-order mark. */
function lead(bytes: Buffer, line: number, { json, newline }: Dialect): { at: number; line: number } {
  const lineEnd = newline.charCodeAt(0);
  for (let at = 0; ; at++) {
    const byte = bytes[at];
    if (byte === lineEnd) line++;
    else if (json === 'objects' && byte === MARK[0] && MARK.equals(bytes.subarray(at, at + 3))) at += 2;
    else if (byte !== 32 && byte !== 9 && byte !== 10 && byte !== 13 && (byte !== COMMA || json !== 'objects'))
      return { at, line };
  }
}

/** The record in `bytes`, which have no comma after it. */
function parseRun(bytes: Buffer, start: Start, dialect: Dialect): JsonRecord[] {
  const { at, line } = lead(bytes, start.line, dialect);
  // Stray text before an object is a bad record of its own, so that skipping it keeps the object.
  const brace = dialect.json === 'objects' && bytes[at] !== BRACE ? bytes.indexOf(BRACE!, at) : -1;
  const isStray =
    brace > 0 && bytes.at(-1) === BRACE! + 2 && bytes.subarray(at, brace).filter(isQuote).length % 2 === 0;
  const own = bytes.subarray(at, isStray ? brace : undefined);
  const record =
    misencoded(own, line, start.record) ??
    parseRecord(own.toString().replace(TRAILING, ''), line, start.record, dialect.json === 'values');
  if (!isStray) return [record];
  const next = line + own.toString('latin1').split(dialect.newline).length - 1;
  return [record, ...parseRun(bytes.subarray(brace), { ...start, line: next }, dialect)];
}

const isQuote = (byte: number): boolean => byte === QUOTE;
const TRAILING = /(?<![ \t\r\n])[ \t\r\n]+$/;

/**
 * Gives `visit` the records until it returns true, or the source or their array ends. `isWhole` says that the source
 * goes on to the end of the file, which must not come too soon.
 */
export function walkRun(
  file: string,
  dialect: Dialect,
  source: ByteSource,
  from: Start,
  visit: (window: RunWindow) => boolean,
  isWhole = false,
): Promise<RunEnd | undefined> {
  return withScanner(dialect, async (scanner) => {
    const [base, out] = [scanner.reserve(STRETCH), scanner.reserve(8 * STRETCH)];
    const { wasm, bytes: memory } = scanner;
    const ends = new Uint32Array(wasm.memory.buffer, out, 2 * STRETCH);
    const inArray = dialect.json !== 'objects';
    // The record that earlier stretches left unfinished.
    let [held, heldBytes, start] = [[] as Buffer[], 0, { line: from.line, record: from.record ?? 1 }];
    wasm.resetScan();
    for (;;) {
      const [firstLine, before] = [from.line + wasm.lines.value, wasm.records.value];
      const filled = await source(memory.subarray(base, base + STRETCH));
      const stop = wasm.scan(base, base + filled, base + filled, out);
      const [count, line] = [wasm.records.value - before, from.line + wasm.lines.value];
      const isLast = stop !== 0 || filled < STRETCH;
      const startOf = (i: number): typeof start =>
        i === 0 ? start : { line: firstLine + ends[2 * i - 1]!, record: start.record + i };
      const bytesOf = (i: number, end: number): Buffer =>
        i === 0 ? Buffer.concat([...held, memory.subarray(base, end)]) : memory.subarray(ends[2 * i - 2], end);
      const [end, next] = [stop || base + filled, startOf(count)];
      const unfinished = (): Place => ({ file, ...next, line: lead(bytesOf(count, end), next.line, dialect).line });

      if (heldBytes + (count > 0 ? ends[0]! : end) - base > MAX_ROW_BYTES) {
        const place = { file, ...start, line: lead(held[0]!, start.line, dialect).line };
        throw tooLong(place, 'Check that its brackets and quotes are closed.');
      }
      let last = isLast ? bytesOf(count, end) : undefined;
      if (last && lead(last, 0, dialect).at === last.length) last = undefined;
      if (stop && memory[stop] === dialect.newline.charCodeAt(0))
        throw malformed({ file, ...next, line }, 'a string is not closed on its line');
      if (stop && !(inArray && memory[stop] === 0x5d))
        throw malformed({ file, ...next, line }, `a "${String.fromCharCode(memory[stop]!)}" closes nothing`);
      if (isWhole && stop && !last && next.record > 1)
        throw malformed({ file, ...next, line }, 'the array ends with a comma');
      if (isWhole && isLast && !stop && (inArray || last?.includes(BRACE!)))
        throw malformed(
          unfinished(),
          `the file is cut short here, or ${last ? 'this record' : 'the array'} is not closed`,
        );

      const parse = (sieve?: Sieve, most = Infinity): JsonRecord[] => {
        let first = 0;
        while (first < count - 1 && end - ends[2 * first]! > most) first++;
        const bounds = new Uint32Array(count + (last ? 2 : 1));
        for (let i = 0; i < count; i++) bounds[i + 1] = heldBytes + ends[2 * i]! - base;
        if (last) bounds[count + 1] = heldBytes + end - base + Number(inArray);
        const left =
          sieve?.siftRun([...held, memory.subarray(base, end)], bounds.subarray(first), dialect) ??
          Array.from({ length: bounds.length - 1 - first }, (_, index) => ({ index, after: 0 }));
        return left.flatMap(({ index, after }) => {
          const i = first + index;
          const bytes = i < count ? bytesOf(i, ends[2 * i]! - Number(inArray)) : last!;
          const records = parseRun(bytes, startOf(i), dialect);
          for (const record of records) record.after = after;
          return records;
        });
      };
      const window = { bytes: heldBytes + end - base, count: count + Number(!!last), isLast, parse };
      if (window.count > 0 && visit(window)) return undefined;
      if (isLast) return { line, rest: Buffer.from(memory.subarray(end, base + filled)) };
      if (count > 0) [held, heldBytes, start] = [[], 0, next];
      held.push(Buffer.from(memory.subarray(count > 0 ? ends[2 * count - 2] : base, end)));
      heldBytes += held.at(-1)!.length;
    }
  });
}
