// The Gregorian calendar, extended to all years. Years start in March here, which puts the leap day last.

const DAYS_IN_400_YEARS: i64 = 146097;
/** From 1 March of year 0 to 1970. */
const EPOCH: i64 = 719468;

/** What `split` found. */
export let year: i64 = 0;
export let month: u32 = 0;
export let day: u32 = 0;

export function floorDivide(value: i64, by: i64): i64 {
  const whole = value / by;
  return whole - <i64>(value - whole * by < 0);
}

export function split(days: i64): void {
  let since = days + EPOCH;
  // Nearly every date can do without a 64-bit division.
  const cycles = <u64>since < 1 << 29 ? 0 : floorDivide(since, DAYS_IN_400_YEARS);
  since -= cycles * DAYS_IN_400_YEARS;
  const quarters = <u32>since * 4 + 3;
  const ofCentury = (quarters % 146097) | 3;
  const ofYear = (ofCentury % 1461) >> 2;
  const fromMarch = (ofYear * 5 + 2) / 153;
  day = ofYear - (fromMarch * 153 + 2) / 5 + 1;
  month = fromMarch + 3 - 12 * <u32>(fromMarch > 9);
  year = cycles * 400 + <i64>((quarters / 146097) * 100 + ofCentury / 1461 + <u32>(fromMarch > 9));
}

/** The first day of a month, which counts from 1. */
export function firstDay(inYear: i64, ofMonth: u32): i64 {
  const years = inYear - <i64>(ofMonth < 3);
  const cycles = <u64>years < 1 << 20 ? 0 : floorDivide(years, 400);
  const rest = <u32>(years - cycles * 400);
  const ofYear = ((ofMonth + (ofMonth < 3 ? 9 : <u32>-3)) * 153 + 2) / 5;
  return cycles * DAYS_IN_400_YEARS + <i64>(rest * 365 + (rest >> 2) - rest / 100 + rest / 400 + ofYear) - EPOCH;
}

/** The first day of the month that is so many after January 1970. */
export function monthStart(months: i64): i64 {
  const years = floorDivide(months, 12);
  return firstDay(1970 + years, <u32>(months - years * 12) + 1);
}

export function daysIn(inYear: i64, ofMonth: u32): u32 {
  if (ofMonth !== 2) return 30 + ((ofMonth + (ofMonth >> 3)) & 1);
  return 28 + <u32>((inYear & 3) === 0 && (inYear % 100 !== 0 || (inYear & 15) === 0));
}
