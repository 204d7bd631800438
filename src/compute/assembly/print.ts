// Numbers and moments as text. Each row has 48 bytes from `text` on.
import { day, floorDivide, month, split, year } from '../../../io/table/assembly/calendar';
import { putPadded, putScaled, putWhole } from '../../../io/table/assembly/digits';
import { putSpan } from './lanes';

const ROOM: usize = 48;

/** `whole` is the fewest digits before the point. */
export function printLongs(values: usize, count: usize, scale: usize, whole: usize, text: usize, to: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const value = load<i64>(values + i * 8);
    let start = text + i * ROOM + 1;
    const end = inline.always(putScaled(start, <u64>abs(value), scale));
    if (whole === 0 && load<u8>(start) === 48) start++;
    if (value < 0) store<u8>(--start, 45);
    putSpan(to + i * 8, start, end - start);
  }
}

function putField(at: usize, before: u32, value: u32): usize {
  store<u32>(at, before | ((48 + value / 10) << 8) | ((48 + (value % 10)) << 16));
  return at + 3;
}

/** Ticks of a second that have so many `places`, or days if that is -1. A time of day has no `date`. */
export function printMoments(
  values: usize,
  count: usize,
  places: i32,
  date: bool,
  zoned: bool,
  text: usize,
  to: usize,
): void {
  let perSecond: i64 = 1;
  for (let i = 0; i < places; i++) perSecond *= 10;
  for (let i: usize = 0; i < count; i++) {
    const value = load<i64>(values + i * 8);
    const seconds = places < 0 ? 0 : floorDivide(value, perSecond);
    const days = places < 0 ? value : floorDivide(seconds, 86400);
    let at = text + i * ROOM;
    const start = at + <usize>!date;
    if (date) {
      split(days);
      const ofEra = <u64>(year > 0 ? year : 1 - year);
      at = ofEra < 10000 ? putPadded(at, ofEra, 4) : putWhole(at, ofEra);
      at = putField(putField(at, 45, month), 45, day);
      // " (BC)"
      store<u64>(at, 0x2943422820);
      if (year <= 0) at += 5;
    }
    if (places >= 0) {
      const clock = <u32>(seconds - days * 86400);
      at = putField(putField(putField(at, 32, clock / 3600), 58, (clock / 60) % 60), 58, clock % 60);
      if (value !== seconds * perSecond) {
        store<u8>(at, 46);
        at = putPadded(at + 1, <u64>(value - seconds * perSecond), <usize>places);
        while (load<u8>(at - 1) === 48) at--;
      }
      if (zoned) at = putField(at, 43, 0);
    }
    putSpan(to + i * 8, start, at - start);
  }
}
