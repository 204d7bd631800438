// The stored numbers of a fixed-width column, and their exact text.
import { type Column, viewOf, widthOf } from './column.js';
import { type DataType, TICKS_PER_SECOND, type TimeUnit } from './types.js';

const VIEWS = {
  int8: Int8Array,
  int16: Int16Array,
  int32: Int32Array,
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
  date: Int32Array,
} as const;

export type NumberArray = InstanceType<(typeof VIEWS)[keyof typeof VIEWS]>;

/** The typed array that holds this type, if its stored values are JavaScript numbers. */
export function numberArrayOf(type: DataType): (typeof VIEWS)[keyof typeof VIEWS] | undefined {
  if (type.kind === 'time' && widthOf(type) === 4) return Int32Array;
  return VIEWS[type.kind as keyof typeof VIEWS];
}

export function halfToNumber(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = (bits & 1023) / 1024;
  const sign = bits & 0x8000 ? -1 : 1;
  if (exponent === 31) return fraction ? Number.NaN : sign * Infinity;
  return exponent === 0 ? sign * fraction * 2 ** -14 : sign * (1 + fraction) * 2 ** (exponent - 15);
}

/** Reads what a fixed-width column stores: a decimal unscaled, a date in days, a time or timestamp in ticks. */
export function storedReader(column: Column): (row: number) => number | bigint {
  const { type, values } = column;
  const View = numberArrayOf(type);
  if (View) {
    const numbers = viewOf<NumberArray>(values, View);
    return (row) => numbers[row]!;
  }
  if (type.kind === 'float16') {
    const halves = viewOf(values, Uint16Array);
    return (row) => halfToNumber(halves[row]!);
  }
  const signed = viewOf(values, BigInt64Array);
  const unsigned = viewOf(values, BigUint64Array);
  if (type.kind === 'uint64') return (row) => unsigned[row]!;
  const words = widthOf(type) / 8;
  if (words === 1) return (row) => signed[row]!;
  return (row) => {
    let value = signed[(row + 1) * words - 1]!;
    for (let word = words - 2; word >= 0; word--) value = (value << 64n) | unsigned[row * words + word]!;
    return value;
  };
}

export function floorDivide(value: bigint, by: bigint): bigint {
  return value / by - (value % by < 0n ? 1n : 0n);
}

export function decimalText(unscaled: bigint, scale: number): string {
  const digits = (unscaled < 0n ? -unscaled : unscaled).toString().padStart(scale + 1, '0');
  const text = scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits;
  return unscaled < 0n ? `-${text}` : text;
}

const DAYS_IN_400_YEARS = 146_097;
const pad = (value: number, width = 2): string => String(value).padStart(width, '0');

export function dateText(days: number): string {
  // The calendar repeats every 400 years, which brings any day within Date's range.
  const cycles = Math.floor(days / DAYS_IN_400_YEARS);
  const date = new Date((days - cycles * DAYS_IN_400_YEARS) * 86_400_000);
  const year = date.getUTCFullYear() + cycles * 400;
  const yearText = year >= 0 && year <= 9999 ? pad(year, 4) : `${year < 0 ? '-' : '+'}${pad(Math.abs(year), 6)}`;
  return `${yearText}-${pad(date.getUTCMonth() + 1)}-${pad(date.getUTCDate())}`;
}

export function timeText(ticks: number, unit: TimeUnit): string {
  const perSecond = TICKS_PER_SECOND[unit];
  const seconds = Math.floor(ticks / perSecond);
  const fraction = pad(ticks % perSecond, String(perSecond).length - 1).replace(/(000)+$|^0$/, '');
  const clock = `${pad(Math.floor(seconds / 3600))}:${pad(Math.floor(seconds / 60) % 60)}:${pad(seconds % 60)}`;
  return fraction ? `${clock}.${fraction}` : clock;
}

export function timestampText(ticks: bigint, unit: TimeUnit, zoned: boolean): string {
  const perDay = BigInt(TICKS_PER_SECOND[unit] * 86_400);
  const days = floorDivide(ticks, perDay);
  return `${dateText(Number(days))}T${timeText(Number(ticks - days * perDay), unit)}${zoned ? 'Z' : ''}`;
}
