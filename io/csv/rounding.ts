// The numbers that the decoder's quick ways cannot round with certainty.
import { printsBack } from '../text/digits.js';

/** Compares decimal text with a positive, normal double, exactly. */
function compare(text: string, double: number): number {
  const [, whole = '', fraction = '', exponent = '0'] = /^(\d*)\.?(\d*)(?:e(.+))?$/i.exec(text)!;
  const tens = Number(exponent) - fraction.length;
  const bits = new BigUint64Array(Float64Array.of(double).buffer)[0]!;
  const twos = Number(bits >> 52n) - 1075;
  const scaled = (value: bigint, by10: number, by2: number): bigint =>
    (value * 10n ** BigInt(Math.max(by10, 0))) << BigInt(Math.max(by2, 0));
  const left = scaled(BigInt(whole + fraction), tens, -twos);
  const right = scaled(BigInt.asUintN(52, bits) | (1n << 52n), -tens, twos);
  return Math.sign(Number(left - right));
}

/** A number's magnitude as JavaScript reads it: no sign, no thousands separators, and a point. */
export function plainNumber(written: string, decimalComma: boolean): string {
  return written.replace(decimalComma ? /^[+-]|[^\d,eE+-]/g : /^[+-]|[^\d.eE+-]/g, '').replace(',', '.');
}

/** The magnitude as the nearest double or, if `single`, as a double that rounds to the nearest float32. */
function roundSlowly(written: string, decimalComma: boolean, single: boolean): number {
  const text = plainNumber(written, decimalComma);
  const double = Number(text);
  return single ? double * (1 + compare(text, double) * Number.EPSILON) : double;
}

/** The functions of assembly/host.ts, for a module with this memory. */
export function roundingHost(memory: () => Buffer): WebAssembly.ModuleImports {
  return {
    roundSlowly: (start: number, end: number, decimalComma: number, single: number): number =>
      roundSlowly(memory().toString('latin1', start, end), decimalComma !== 0, single !== 0),
    printsBackSlowly: (start: number, end: number, decimalComma: number, shortest: number): boolean =>
      printsBack(plainNumber(memory().toString('latin1', start, end), decimalComma !== 0), shortest !== 0),
  };
}

/** The table that assembly/float.ts describes. */
export function powersOfFive(): Uint8Array {
  const tops = new BigUint64Array((342 + 308 + 1) * 2);
  for (let i = 0; i < tops.length / 2; i++) {
    const power = i < 342 ? (1n << 1000n) / 5n ** BigInt(342 - i) : (5n ** BigInt(i - 342)) << 128n;
    const top = power >> BigInt(power.toString(2).length - 128);
    tops[2 * i] = top >> 64n;
    tops[2 * i + 1] = top;
  }
  return new Uint8Array(tops.buffer);
}
