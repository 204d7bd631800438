// Text in its commonest forms as numbers and moments. A row that is not `done` is left to the caller.
import { firstDay } from '../../../io/table/assembly/calendar';
import { sizeAt, textAt } from './lanes';

/** What `readNumber` found. */
let digits: i64 = 0;
let places: i32 = 0;
let whole: i32 = 0;
let isNegative = false;

/** Takes `-12` and `12.5`, with up to 18 digits. */
function readNumber(span: usize): bool {
  let at = textAt(span);
  const end = at + sizeAt(span);
  isNegative = at < end && load<u8>(at) === 45;
  at += <usize>isNegative;
  const start = at;
  let value: i64 = 0;
  let point = end;
  if (end - start - 1 > 18) return false;
  for (; at < end; at++) {
    const digit = <u32>load<u8>(at) - 48;
    if (digit < 10) value = value * 10 + digit;
    else if (digit === <u32>-2 && point === end) point = at;
    else return false;
  }
  digits = value;
  whole = <i32>(point - start);
  places = point === end ? 0 : <i32>(end - point - 1);
  return whole > 0 && whole < 19;
}

export function parseLongs(spans: usize, count: usize, scale: i32, to: usize, done: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const fits = inline.always(readNumber(spans + i * 8)) && places <= scale && whole + scale <= 18;
    let value = fits ? digits : 0;
    for (let more = places; fits && more < scale; more++) value *= 10;
    store<i64>(to + i * 8, isNegative ? -value : value);
    store<u8>(done + i, <u8>(fits && (value !== 0 || !isNegative)));
  }
}

/** One division of two exact doubles is rounded correctly. */
export function parseDoubles(spans: usize, count: usize, to: usize, done: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const fits = inline.always(readNumber(spans + i * 8)) && digits < (<i64>1) << 53;
    let unit: f64 = isNegative ? -1 : 1;
    for (let more = 0; fits && more < places; more++) unit *= 10;
    store<f64>(to + i * 8, <f64>digits / unit);
    store<u8>(done + i, <u8>fits);
  }
}

/** Two digits, or a large number if they are anything else. */
function pair(at: usize): u32 {
  const tens = <u32>load<u8>(at) - 48;
  const ones = <u32>load<u8>(at, 1) - 48;
  return tens < 10 && ones < 10 ? tens * 10 + ones : 10000;
}

/** Takes `2024-01-31` and `2024-01-31 08:30:00`, also with `T` and `Z`, and gives seconds. */
export function parseMoments(spans: usize, count: usize, to: usize, done: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const at = textAt(spans + i * 8);
    const size = sizeAt(spans + i * 8);
    const year = pair(at) * 100 + pair(at + 2);
    const month = pair(at + 5);
    const day = pair(at + 8);
    let fits = year - 1 < 9999 && month - 1 < 12 && day - 1 < 31 && load<u8>(at, 4) === 45 && load<u8>(at, 7) === 45;
    const days = fits ? firstDay(year, month) + day - 1 : 0;
    if (fits && day > 28 && month < 12) fits = days < firstDay(year, month + 1);
    let seconds: u32 = 0;
    if (size !== 10) {
      fits = fits && (size === 19 || (size === 20 && load<u8>(at, 19) === 90));
      fits =
        fits &&
        (load<u8>(at, 10) === 32 || load<u8>(at, 10) === 84) &&
        load<u8>(at, 13) === 58 &&
        load<u8>(at, 16) === 58;
      fits = fits && pair(at + 11) < 24 && pair(at + 14) < 60 && pair(at + 17) < 60;
      seconds = pair(at + 11) * 3600 + pair(at + 14) * 60 + pair(at + 17);
    }
    store<i64>(to + i * 8, fits ? days * 86400 + seconds : 0);
    store<u8>(done + i, <u8>fits);
  }
}

/** Flags each text that is empty, or has a byte whose flag in `allowed` is not set. */
export function strayTexts(spans: usize, count: usize, allowed: usize, to: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const size = sizeAt(spans + i * 8);
    let good: usize = 0;
    while (good < size && load<u8>(allowed + <usize>load<u8>(textAt(spans + i * 8) + good))) good++;
    store<u8>(to + i, <u8>(good < size || !size));
  }
}
