// Parts and periods of dates, which are days since 1970.
import {
  day,
  daysIn,
  firstDay,
  floorDivide,
  month,
  monthStart,
  split,
  year,
} from '../../../io/table/assembly/calendar';
import { isPresent, place } from './lanes';

/** As in evaluate/dates.ts. */
const YEAR = 0;
const MONTH = 1;
const DAY = 2;
const QUARTER = 3;
const DAY_OF_YEAR = 4;
const WEEK = 5;
const ISO_YEAR = 6;
const MONTHS_SINCE_1970 = 7;

export function dateParts(part: i32, days: usize, count: usize, to: usize): void {
  for (let i: usize = 0; i < count * 8; i += 8) {
    let given = load<i64>(days + i);
    // A week belongs to the year of its Thursday, and 1970 began on one.
    if (part === WEEK || part === ISO_YEAR) given = inline.always(floorDivide(given + 3, 7)) * 7;
    inline.always(split(given));
    let value = year;
    if (part === MONTH) value = month;
    else if (part === DAY) value = day;
    else if (part === QUARTER) value = (month + 2) / 3;
    else if (part === MONTHS_SINCE_1970) value = (year - 1970) * 12 + month - 1;
    else if (part !== YEAR && part !== ISO_YEAR) {
      const before = <u32>(given - inline.always(firstDay(year, 1)));
      value = (part === DAY_OF_YEAR ? before : before / 7) + 1;
    }
    store<i64>(to + i, value);
  }
}

/** An integer within 2^51 of 0, added to the bits of this, gives the bits of their sum as a double. */
const MAGIC: f64 = 6755399441055744;

/** The whole `unit`s in each value, plus `shift`, on a dial of `size` of them. */
export function dialParts(values: usize, count: usize, unit: i64, shift: i64, size: i64, to: usize): void {
  const magic = f64x2.splat(MAGIC);
  const per = f64x2.splat(<f64>unit);
  const ahead = f64x2.splat(<f64>shift);
  const turn = f64x2.splat(<f64>size);
  for (let i: usize = 0; i < count * 8; i += 16) {
    const sums = i64x2.add(v128.load(values + i), magic);
    // Doubles divide far sooner than integers, and at this size no quotient rounds up to the next whole number.
    const units = f64x2.add(f64x2.floor(f64x2.div(f64x2.sub(sums, magic), per)), ahead);
    const parts = f64x2.sub(units, f64x2.mul(f64x2.floor(f64x2.div(units, turn)), turn));
    v128.store(to + i, i64x2.sub(f64x2.add(parts, magic), magic));
    if (!v128.any_true(i64x2.shr_u(v128.xor(sums, magic), 52))) continue;
    for (let at = i; at < i + 16; at += 8) {
      const rest = (inline.always(floorDivide(load<i64>(values + at), unit)) + shift) % size;
      store<i64>(to + at, rest + (size & (rest >> 63)));
    }
  }
}

/** The first day of each day's period of so many months. */
export function periodStarts(days: usize, count: usize, months: i64, to: usize): void {
  for (let i: usize = 0; i < count * 8; i += 8) {
    const given = load<i64>(days + i);
    inline.always(split(given));
    if (months === 1) store<i64>(to + i, given - day + 1);
    else if (months === 12) store<i64>(to + i, firstDay(year, 1));
    else store<i64>(to + i, monthStart(floorDivide((year - 1970) * 12 + month - 1, months) * months));
  }
}

/** How many days back the same day of the month was, so many months ago, or the last if that month lacks it. */
export function daysInMonthsBefore(days: usize, count: usize, months: i64, to: usize): void {
  for (let i: usize = 0; i < count * 8; i += 8) {
    const given = load<i64>(days + i);
    split(given);
    const then = (year - 1970) * 12 + month - 1 - months;
    store<i64>(to + i, given - min(monthStart(then) + day, monthStart(then + 1)) + 1);
  }
}

/** Far more years than any type spans, and few enough that nothing overflows here. */
const MANY: i64 = 1 << 44;

function clamped(operand: i32, offset: usize): i64 {
  return max(-MANY, min(MANY, load<i64>(inline.always(place(operand, offset)))));
}

/** How many days on the same day of the month is, `n` times `months` later, or the last if that month lacks it. */
export function daysInMonthsAfter(days: usize, n: i32, months: i64, count: usize, to: usize): void {
  for (let i: usize = 0; i < count * 8; i += 8) {
    const given = load<i64>(days + i);
    inline.always(split(given));
    const since = inline.always(clamped(n, i)) * months + month - 1;
    const years = inline.always(floorDivide(since, 12));
    const then = <u32>(since - years * 12) + 1;
    const ofMonth = day > 28 ? min(day, daysIn(year + years, then)) : day;
    store<i64>(to + i, inline.always(firstDay(year + years, then)) + ofMonth - 1 - given);
  }
}

/** The whole times `months` from each `b` to each `a`. Each side has so many ticks in a day. */
export function monthsBetween(a: i32, inDayA: i64, b: i32, inDayB: i64, months: i64, count: usize, to: usize): void {
  const finest = max(inDayA, inDayB);
  const scaleA = finest / inDayA;
  const scaleB = finest / inDayB;
  for (let i: usize = 0; i < count * 8; i += 8) {
    const x = load<i64>(inline.always(place(a, i)));
    const y = load<i64>(inline.always(place(b, i)));
    const dayA = inDayA === 1 ? x : inline.always(floorDivide(x, inDayA));
    const dayB = inDayB === 1 ? y : inline.always(floorDivide(y, inDayB));
    const ahead = (x - dayA * inDayA) * scaleA - (y - dayB * inDayB) * scaleB;
    const sign: i64 = dayA < dayB || (dayA === dayB && ahead < 0) ? -1 : 1;
    inline.always(split(min(dayA, dayB)));
    const first = year * 12 + month;
    const started = day;
    inline.always(split(max(dayA, dayB)));
    const due = started > 28 ? min(started, daysIn(year, month)) : started;
    const whole = year * 12 + month - first - <i64>(<i32>(day < due) | (<i32>(day === due) & <i32>(ahead * sign < 0)));
    store<i64>(to + i, sign * (months === 1 ? whole : whole / months));
  }
}

/** Returns the first row whose year, month and day are no date, or -1. */
export function makeDates(years: i32, months: i32, days: i32, valid: usize, count: usize, to: usize): i32 {
  for (let row: usize = 0; row < count; row++) {
    const y = inline.always(clamped(years, row * 8));
    const m = inline.always(clamped(months, row * 8));
    const d = inline.always(clamped(days, row * 8));
    const made = inline.always(firstDay(y, <u32>m)) + d - 1;
    const exists = m >= 1 && m <= 12 && d >= 1 && (d <= 28 || d <= <i64>daysIn(y, <u32>m)) && made === <i64>(<i32>made);
    if (!exists && isPresent(valid, row)) return <i32>row;
    store<i64>(to + row * 8, made);
  }
  return -1;
}
