// The scanner for every dialect that scan.ts cannot read: comments, escapes, long delimiters, aligned columns, short
// rows and a last delimiter. It copies each field as plain CSV would spell it, so the decoders know of one dialect only.
import { byteAt, CR, isBlank, newline, SPACE, TAB } from './dialect';
import { addLines, countLines, stopAt } from './scan';

// They match `Liberty` in ../dialect.ts.
const PADDED = 1;
const ALIGNED = 2;
const TRAILING = 4;
const SHORT_ROWS = 8;

/** As `MAX_MARK_BYTES` in ../dialect.ts. */
const MAX_MARK: usize = 16;
const PLAIN_QUOTE: u32 = 34;
const BACKSLASH: u32 = 92;

let delimiter: usize = 0;
let delimiterLength: usize = 0;
let comment: usize = 0;
let commentLength = 0;
/** These two are above 255 when the dialect has none. */
let quote: u32 = 256;
let escapeByte: u32 = 256;
let liberties = 0;

/** The bytes of the delimiter are at `marks`, and those of the comment follow. */
export function setRewriting(marks: usize, first: usize, second: i32, quotes: u32, escapes: u32, bits: i32): void {
  delimiter = marks;
  delimiterLength = first;
  comment = marks + first;
  commentLength = second;
  quote = quotes;
  escapeByte = escapes;
  liberties = bits;
}

const START = 0;
const BARE = 1;
const QUOTED = 2;
const COMMENT = 3;
/** Just after a quote inside quotes, which closes them unless another follows. */
const CLOSED = 4;

// The scan never looks ahead, so it can stop at any byte and go on from these.
let savedState = START;
let savedEscaping: bool = false;
/** How much of the comment's mark the line has begun with, or -1 once it has begun otherwise. */
let savedMatched = 0;
/** How many of the last bytes were neither quoted nor escaped, and so may be part of a delimiter. */
let savedRun: usize = 0;
const savedTail = memory.data(16);

export function resetRewriting(): void {
  savedState = START;
  savedEscaping = false;
  savedMatched = 0;
  savedRun = 0;
}

function areBlank(start: usize, end: usize): bool {
  for (let at = start; at < end; at++) if (!isBlank(byteAt(at)) && byteAt(at) !== CR) return false;
  return true;
}

/** The byte that an escape and this one stand for, or -1 if they are no escape and both stay. */
function escaped(byte: u32): i32 {
  if (byte < 128 && (byte | 32) - 97 >= 26 && byte - 48 >= 10) return byte;
  if (escapeByte !== BACKSLASH) return byte === escapeByte ? <i32>byte : -1;
  for (let i = 0; i < 7; i++) if (<i32>byte === 'btnvfr0'.charCodeAt(i)) return i < 6 ? 8 + i : 0;
  return -1;
}

/** Puts quotes around [start, end) and doubles those inside. Returns its new end. */
function quoteInPlace(start: usize, end: usize): usize {
  let last = end + 1;
  for (let at = start; at < end; at++) last += <usize>(byteAt(at) === PLAIN_QUOTE);
  store<u8>(last, PLAIN_QUOTE);
  for (let at = end, to = last; at > start; ) {
    const byte = byteAt(--at);
    store<u8>(--to, byte);
    if (byte === PLAIN_QUOTE) store<u8>(--to, byte);
  }
  store<u8>(start, PLAIN_QUOTE);
  return last + 1;
}

/** How many of the 16 bytes at `at` come before the first that is in either set. */
function before(at: usize, a: v128, b: v128, c: v128, d: v128): usize {
  const bytes = v128.load(at);
  const hits = v128.or(
    v128.or(i8x16.eq(bytes, a), i8x16.eq(bytes, b)),
    v128.or(i8x16.eq(bytes, c), i8x16.eq(bytes, d)),
  );
  return <usize>ctz(i8x16.bitmask(hits) | 0x10000);
}

/**
 * With `cells`, it indexes rows as `index` in scan.ts does, and the cells point into `copy`. Each row's cells are followed
 * by where the row starts and ends in the text. With none, it returns the first row's end that is past `from`, or 0.
 */
function scan(start: usize, end: usize, from: usize, columns: i32, cells: usize, maxRows: i32, copy: usize): usize {
  const aligned = (liberties & ALIGNED) !== 0;
  const last = aligned ? SPACE : byteAt(delimiter + delimiterLength - 1);
  const lasts = i8x16.splat(<i8>last);
  const newlines = i8x16.splat(<i8>newline);
  const tabs = aligned ? i8x16.splat(<i8>TAB) : newlines;
  const quotes = quote > 255 ? newlines : i8x16.splat(<i8>quote);
  const escapes = escapeByte > 255 ? newlines : i8x16.splat(<i8>escapeByte);
  const stride = <usize>(columns + 3) * 4;
  let state = savedState;
  let escaping = savedEscaping;
  let matched = savedMatched;
  let run = savedRun;
  let rows = 0;
  let row = cells;
  let rowStart = start;
  let fields = 0;
  let junk = false;
  // Where the copy has got to, and where in it the row and the field begin, its quotes closed, and its \N ended.
  let out = copy;
  let rowCopy = copy;
  let field = copy;
  let closed: usize = 0;
  let nullEnd: usize = 0;
  let literal = false;
  for (let at = start; at < end; ) {
    if (matched < 0 && !escaping && state >= BARE && state <= COMMENT) {
      const plain = min(
        end - at,
        state === BARE
          ? inline.always(before(at, newlines, escapes, lasts, tabs))
          : inline.always(before(at, newlines, escapes, quotes, quotes)),
      );
      if (cells && state !== COMMENT) {
        v128.store(out, v128.load(at));
        out += plain;
      }
      at += plain;
      run += plain;
      if (plain === 16 || at === end) continue;
    }
    const byte = byteAt(at++);
    if (matched >= 0 && !(aligned && matched === 0 && isBlank(byte))) {
      matched = commentLength && byte === byteAt(comment + matched) ? matched + 1 : -1;
      if (matched === commentLength) {
        state = COMMENT;
        escaping = false;
        matched = -1;
      }
    }
    let value = <i32>byte;
    let ends = false;
    if (state === COMMENT) {
      if (byte !== newline) continue;
    } else if (escaping) {
      escaping = false;
      run = 0;
      value = escaped(byte);
      if (value < 0 && cells) {
        if (byte === 78 && escapeByte === BACKSLASH && out === field && state === BARE) nullEnd = out + 2;
        store<u8>(out++, escapeByte);
      }
      if (cells) store<u8>(out++, value < 0 ? <i32>byte : value);
      continue;
    } else if (byte === escapeByte) {
      escaping = literal = true;
      if (state !== QUOTED) state = BARE;
      continue;
    } else if (state === QUOTED) {
      if (byte === quote) {
        state = CLOSED;
        closed = out;
        run = 0;
      } else if (cells) store<u8>(out++, byte);
      continue;
    } else if (byte === quote && state !== BARE) {
      if (state === CLOSED && cells) store<u8>(out++, byte);
      state = QUOTED;
      literal = true;
      continue;
    } else if (byte !== newline) {
      if (state === START && (aligned ? isBlank(byte) : byte === SPACE && (liberties & PADDED) !== 0)) continue;
      state = BARE;
      run++;
      if (aligned) ends = isBlank(byte);
      else if (byte === last && run >= delimiterLength) {
        ends = delimiterLength === 1 || memory.compare(at - delimiterLength, delimiter, delimiterLength) === 0;
      }
      if (!ends) {
        if (cells) store<u8>(out++, byte);
        continue;
      }
    }

    // A field has ended, and unless by a delimiter, so has the line.
    const isComment = state === COMMENT;
    const hasCr = !ends && run > 0 && byteAt(at - 2) === CR;
    state = START;
    run = 0;
    if (!ends) matched = 0;
    if (!cells) {
      if (ends) continue;
      if (at > from) return at;
      // A line with no quote and no escape is a whole row, or a comment.
      for (let ahead = at; ahead < from; ) {
        const plain = inline.always(before(ahead, newlines, escapes, quotes, quotes));
        ahead += plain;
        if (plain === 16) continue;
        if (ahead >= min(from, end) || byteAt(ahead) !== newline) break;
        at = ++ahead;
      }
      continue;
    }
    if (!isComment) out -= ends ? delimiterLength - 1 : <usize>hasCr;
    const isBlankEnd = !ends && !literal && areBlank(field, out);
    const isRow = !isComment && !(isBlankEnd && fields === 0 && columns > 1);
    if (isRow && !(isBlankEnd && fields > 0 && liberties & (ALIGNED | TRAILING))) {
      if (closed) {
        if (!areBlank(closed, out)) junk = true;
        out = closed;
      }
      if (out === nullEnd) out = field;
      else if (literal || (out > field && byteAt(field) === PLAIN_QUOTE)) out = quoteInPlace(field, out);
      if (++fields <= columns) store<u32>(row + <usize>fields * 4, out);
      field = ++out;
    }
    closed = nullEnd = 0;
    literal = false;
    if (ends) continue;
    if (isRow) {
      if (junk || fields > columns || (fields < columns && !(liberties & SHORT_ROWS))) {
        stopAt(rowStart, at, junk ? -1 : fields);
        return rows;
      }
      while (fields < columns) store<u32>(row + <usize>++fields * 4, field++);
      store<u32>(row, rowCopy - 1);
      store<u32>(row + stride - 8, rowStart);
      store<u32>(row + stride - 4, at - 1 - <usize>hasCr);
      row += stride;
      rowCopy = field;
      rows++;
    }
    out = field = rowCopy;
    rowStart = at;
    fields = 0;
    junk = false;
    if (rows === maxRows) break;
  }
  savedState = state;
  savedEscaping = escaping;
  savedMatched = matched;
  savedRun = run;
  if (cells) stopAt(rowStart, 0, 0);
  return rows;
}

/** As `index` in scan.ts. `copy` needs room for three times the text, and a byte for each cell. */
export function indexRewriting(start: usize, end: usize, columns: i32, cells: usize, maxRows: i32, copy: usize): i32 {
  resetRewriting();
  return <i32>scan(start, end, 0, columns, cells, maxRows, copy);
}

/** As `cut` in scan.ts. It overwrites the bytes just before `start` with the last stretch's end, where a delimiter may begin. */
export function cutRewriting(start: usize, end: usize, from: usize): usize {
  memory.copy(start - MAX_MARK, savedTail, MAX_MARK);
  const found = scan(start, end, from, 0, 0, 0, 0);
  memory.copy(savedTail, end - MAX_MARK, MAX_MARK);
  addLines(countLines(start, found ? found : end));
  return found;
}
