// Putting values into fixed-width columns. Each conversion gives undefined where it would lose something.
import { viewOf, widthOf } from './column.js';
import { halfToNumber, type NumberArray, numberArrayOf } from './scalars.js';
import { type DataType, isFloat, isUnsigned, TICKS_PER_SECOND } from './types.js';

/** What a column holds for one value: see `storedReader`. */
export type Stored = number | bigint;

/** digits × 10^-scale. */
export interface Decimal {
  readonly digits: bigint;
  readonly scale: number;
}

const NANOS_PER_DAY = 86_400_000_000_000n;

function numberToHalf(value: number): number {
  if (Number.isNaN(value)) return 0x7e00;
  const sign = value < 0 || Object.is(value, -0) ? 0x8000 : 0;
  const size = Math.abs(value);
  if (size >= 65_520) return sign | 0x7c00;
  const exponent = Math.max(Math.floor(Math.log2(size)), -14);
  return sign | (((exponent + 14) << 10) + Math.round(size * 2 ** (10 - exponent)));
}

export function storedWriter(type: DataType, values: Uint8Array): (row: number, value: Stored) => void {
  const View = numberArrayOf(type);
  if (View || type.kind === 'float16') {
    const numbers = viewOf<NumberArray>(values, View ?? Uint16Array);
    return (row, value) => {
      numbers[row] = View ? Number(value) : numberToHalf(Number(value));
    };
  }
  const words = widthOf(type) / 8;
  const wide = viewOf(values, BigInt64Array);
  const narrow = viewOf(values, Int32Array);
  return (row, value) => {
    if (typeof value === 'number' && words === 1) {
      narrow[row * 2] = value | 0;
      narrow[row * 2 + 1] = Math.floor(value / 2 ** 32);
    } else for (let word = 0; word < words; word++) wide[row * words + word] = BigInt(value) >> BigInt(word * 64);
  };
}

/** The least value of an integer type, and one past its greatest. Both are powers of two, so exact. */
export function integerRange(type: DataType): [least: number, beyond: number] {
  const bits = widthOf(type) * 8;
  return isUnsigned(type) ? [0, 2 ** bits] : [-(2 ** (bits - 1)), 2 ** (bits - 1)];
}

export function parseDecimal(text: string): Decimal | undefined {
  const [, sign, whole = '', fraction = '', power = '0'] =
    /^([-+]?)(\d*)(?:\.(\d*))?(?:e([-+]?\d{1,3}))?$/i.exec(text) ?? [];
  if (!whole && !fraction) return undefined;
  return { digits: BigInt(`${sign}${whole}${fraction}`), scale: fraction.length - Number(power) };
}

function rescale({ digits, scale }: Decimal, to: number): bigint | undefined {
  if (to >= scale) return digits * 10n ** BigInt(to - scale);
  const divisor = 10n ** BigInt(scale - to);
  return digits % divisor === 0n ? digits / divisor : undefined;
}

/** A number as a numeric type stores it. A double stands for the decimal that it prints as. */
export function storeNumber(value: number | bigint | Decimal, type: DataType): Stored | undefined {
  if (isFloat(type)) {
    const double = typeof value === 'object' ? Number(`${value.digits}e${-value.scale}`) : Number(value);
    if (typeof value === 'bigint' && (!Number.isFinite(double) || BigInt(double) !== value)) return undefined;
    if (typeof value === 'object') {
      const printed = parseDecimal(String(double));
      if (!printed || rescale(printed, value.scale) !== value.digits) return undefined;
    }
    if (type.kind === 'float64' || Number.isNaN(double)) return double;
    const narrow = type.kind === 'float32' ? Math.fround(double) : halfToNumber(numberToHalf(double));
    // 0.1 is no more exact as a double than as a float, so a value that prints the same has lost nothing.
    const digits = double.toExponential().replace(/\D|e.*/g, '').length;
    return narrow === double || (!Number.isInteger(double) && Number(narrow.toPrecision(digits)) === double)
      ? narrow
      : undefined;
  }
  if (type.kind === 'decimal') {
    const decimal = typeof value === 'object' ? value : parseDecimal(String(value));
    const digits = decimal && rescale(decimal, type.scale);
    const beyond = 10n ** BigInt(type.precision);
    return digits !== undefined && digits < beyond && digits > -beyond ? digits : undefined;
  }
  const integer = typeof value === 'object' ? rescale(value, 0) : value;
  if (integer === undefined || (typeof integer === 'number' && !Number.isInteger(integer))) return undefined;
  const [least, beyond] = integerRange(type);
  return integer >= least && integer < beyond ? integer : undefined;
}

/** The nanoseconds in one stored unit of a date, time or timestamp. */
export function nanosPerTick(type: DataType): bigint {
  return 'unit' in type ? BigInt(1e9 / TICKS_PER_SECOND[type.unit]) : NANOS_PER_DAY;
}

/** Nanoseconds, since 1970 or since midnight, as a date, time or timestamp stores them. */
export function storeNanos(nanos: bigint, type: DataType): Stored | undefined {
  const tick = nanosPerTick(type);
  const ticks = nanos / tick;
  return nanos % tick === 0n && BigInt.asIntN(widthOf(type) * 8, ticks) === ticks ? ticks : undefined;
}

/** `12:30`, `12:30:15` or `12:30:15.25`, as nanoseconds since midnight. */
export function parseClock(text: string): bigint | undefined {
  const [, hour, minute, second = '0', fraction = ''] =
    /^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9}))?)?$/.exec(text) ?? [];
  if (!hour) return undefined;
  return BigInt((+hour * 3600 + +minute! * 60 + +second) * 1e9 + Number(fraction.padEnd(9, '0')));
}

/** An ISO 8601 date, perhaps with a time and an offset, as nanoseconds since 1970. With no offset it is UTC. */
export function parseMoment(text: string): bigint | undefined {
  const [, day, clock = '0:00', sign, hours = '0', minutes = '0'] =
    /^((?:\d{4}|[-+]\d{6})-\d\d-\d\d)(?:[T ]([\d:.]+) ?(?:Z|UTC|([-+])([01]\d|2[0-3])(?::?([0-5]\d))?)?)?$/.exec(
      text,
    ) ?? [];
  const midnight = new Date(`${day}T00:00:00Z`);
  const time = parseClock(clock);
  // Date rolls 30 February over into March.
  if (!day || time === undefined || midnight.getUTCDate() !== Number(day.slice(-2))) return undefined;
  const offset = (sign === '-' ? -1 : 1) * (+hours * 60 + +minutes) * 60_000;
  return BigInt(midnight.getTime() - offset) * 1_000_000n + time;
}
