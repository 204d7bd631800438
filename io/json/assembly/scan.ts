// Finds where JSON records end, 64 bytes at a time. Bit i of a mask stands for byte i.
// It follows only strings and the depth of brackets. Whether a record is well formed is for the decoder to say.

const ODD_BITS: u64 = 0xaaaaaaaaaaaaaaaa;

/** In an array a record ends with its comma, and elsewhere with its closing bracket. */
let inArray = false;
let newline: i8 = 10;

/** All ones when the bytes seen so far end inside a string. */
let insideCarry: u64 = 0;
/** 1 when they end with a backslash that escapes the next byte. */
let escapeCarry: u64 = 0;
/** 0 between records. */
let depth: i64 = 0;

/** The line ends and the ends of records that have been passed. */
export let lines: f64 = 0;
export let records: f64 = 0;

export function setLayout(isArray: bool, lineEnd: i32): void {
  inArray = isArray;
  newline = <i8>lineEnd;
}

export function resetScan(): void {
  insideCarry = 0;
  escapeCarry = 0;
  depth = 0;
  lines = 0;
  records = 0;
}

function find(a: v128, b: v128, c: v128, d: v128, byte: i8): u64 {
  const all = i8x16.splat(byte);
  const low = <u32>(i8x16.bitmask(i8x16.eq(a, all)) | (i8x16.bitmask(i8x16.eq(b, all)) << 16));
  const high = <u32>(i8x16.bitmask(i8x16.eq(c, all)) | (i8x16.bitmask(i8x16.eq(d, all)) << 16));
  return <u64>low | ((<u64>high) << 32);
}

function firstBits(count: usize): u64 {
  return count >= 64 ? ~(<u64>0) : ((<u64>1) << (<u64>count)) - 1;
}

/** The bytes that follow an odd run of backslashes. Subtracting a run's first bit shows on which parity it began. */
function escapedBytes(backslashes: u64): u64 {
  const live = backslashes & ~escapeCarry;
  const marks = (((live << 1) | ODD_BITS) - live) ^ ODD_BITS;
  const escaped = marks ^ (backslashes | escapeCarry);
  escapeCarry = (marks & backslashes) >> 63;
  return escaped;
}

function bytesInStrings(quotes: u64): u64 {
  let parity = quotes ^ (quotes << 1);
  parity ^= parity << 2;
  parity ^= parity << 4;
  parity ^= parity << 8;
  parity ^= parity << 16;
  parity ^= parity << 32;
  parity ^= insideCarry;
  insideCarry = <u64>(<i64>parity >> 63);
  return parity;
}

/**
 * Continues a scan over [start, end). It stops after the first record that ends at or past `from`, or before a bracket
 * that closes what holds the records, or before a line end in a string, and returns that address, or else 0. Unless
 * `out` is 0, it gets two numbers for each record: the address after it, and the line ends from `start` to there.
 * Every stretch but the last must be a multiple of 64 bytes long.
 */
export function scan(start: usize, end: usize, from: usize, out: usize): usize {
  const byCommas = inArray;
  const lineEnd = newline;
  const fold = i8x16.splat(0x20);
  let level = depth;
  let lineCount: u64 = 0;
  let count: usize = 0;
  let stop: usize = 0;
  for (let at = start; at < end && !stop; at += 64) {
    const a = v128.load(at);
    const b = v128.load(at, 16);
    const c = v128.load(at, 32);
    const d = v128.load(at, 48);
    const valid = firstBits(end - at);
    const escaped = inline.always(escapedBytes(inline.always(find(a, b, c, d, 0x5c))));
    const inside = inline.always(bytesInStrings(inline.always(find(a, b, c, d, 0x22)) & ~escaped));
    let lineEnds = inline.always(find(a, b, c, d, lineEnd)) & valid;
    const broken = lineEnds & inside;
    const sound = valid & ((broken & (0 - broken)) - 1);
    if (broken) stop = at + <usize>ctz(broken);
    // Setting this bit makes square brackets curly.
    const e = v128.or(a, fold);
    const f = v128.or(b, fold);
    const g = v128.or(c, fold);
    const h = v128.or(d, fold);
    const opens = inline.always(find(e, f, g, h, 0x7b)) & ~inside & sound;
    const closes = inline.always(find(e, f, g, h, 0x7d)) & ~inside & sound;

    let ends: u64 = 0;
    if (level > <i64>popcnt(closes)) level += <i64>popcnt(opens) - <i64>popcnt(closes);
    else {
      // Each bracket that leaves or reaches the depth of 0 flips the bits from there on.
      let between: u64 = level ? 0 : ~(<u64>0);
      for (let brackets = opens | closes; brackets; brackets &= brackets - 1) {
        const bit = brackets & (0 - brackets);
        if (opens & bit) {
          if (level++ === 0) between ^= 0 - bit;
        } else if (level === 0) {
          between &= bit - 1;
          stop = at + <usize>ctz(bit);
          break;
        } else if (--level === 0) between ^= 0 - bit;
      }
      ends = between & (byCommas ? inline.always(find(a, b, c, d, 0x2c)) & ~inside & sound : closes);
    }
    for (; ends; ends &= ends - 1) {
      const length = <usize>ctz(ends) + 1;
      if (out) {
        store<u32>(out + count * 8, at + length);
        store<u32>(out + count * 8, <u32>(lineCount + popcnt(lineEnds & firstBits(length))), 4);
      }
      count++;
      if (at + length > from) {
        stop = at + length;
        break;
      }
    }
    if (stop) lineEnds &= firstBits(stop - at);
    lineCount += popcnt(lineEnds);
  }
  depth = level;
  lines += <f64>lineCount;
  records += <f64>count;
  return stop;
}

export function cut(start: usize, end: usize, from: usize): usize {
  return scan(start, end, from, 0);
}
