// Compares rows with what a fixture expects, and says how they differ.
import { parseClock, parseDecimal, parseMoment, storeNumber } from '../../io/table/stored.js';
import { type DataType, isFloat, isMoment, isNumeric } from '../../io/table/types.js';
import { grouped, plural } from '../../io/wording.js';
import { jsonText } from './json.js';

const TOLERANCE = 1e-9;
const MAX_LINES = 20;

function isNear(found: number, expected: unknown): boolean {
  // JSON has no NaN and no infinity, so they are written as text.
  if (typeof expected !== 'number') return !Number.isFinite(found) && String(found) === expected;
  return Math.abs(found - expected) <= TOLERANCE * Math.max(1, Math.abs(expected));
}

/** `found` is in the `exact` style. */
export function isSameValue(found: unknown, expected: unknown, type: DataType): boolean {
  if (found === null || expected === null || expected === undefined) return found === expected;
  if (isFloat(type)) return isNear(found as number, expected);
  if (isNumeric(type) && ['number', 'string', 'bigint'].includes(typeof expected)) {
    const [a, b] = [found, expected].map((value) => parseDecimal(String(value)));
    return b !== undefined && storeNumber(a!, type) === storeNumber(b, type);
  }
  if (isMoment(type) || type.kind === 'time') {
    const parse = type.kind === 'time' ? parseClock : parseMoment;
    return typeof expected === 'string' && parse(found as string) === parse(expected);
  }
  if (type.kind === 'list') return isSameRow(found as unknown[], expected, () => type.item);
  if (type.kind !== 'struct' && type.kind !== 'map') return jsonText(found) === jsonText(expected);
  const entries = type.kind === 'map' ? [...(found as Map<unknown, unknown>)] : Object.entries(found as object);
  const values = entries.map(([key]) => (expected as Record<string, unknown>)[String(key)]);
  const typeAt = (i: number): DataType =>
    type.kind === 'map' ? type.value : type.fields.find(({ name }) => name === entries[i]![0])!.type;
  return (
    Object.keys(expected).length === entries.length &&
    isSameRow(
      entries.map(([, value]) => value),
      values,
      typeAt,
    )
  );
}

export function isSameRow(found: readonly unknown[], expected: unknown, typeAt: (i: number) => DataType): boolean {
  return (
    Array.isArray(expected) &&
    expected.length === found.length &&
    found.every((value, i) => isSameValue(value, expected[i], typeAt(i)))
  );
}

/** Lines that start with - for a row that was expected and + for one that was found. Empty if they agree. */
export function diffRows(
  found: readonly unknown[][],
  expected: readonly unknown[],
  types: readonly DataType[],
  ordered: boolean,
): string[] {
  const same = (row: readonly unknown[], other: unknown): boolean => isSameRow(row, other, (i) => types[i]!);
  const unmatched = new Set(found.keys());
  const missing = [...expected.keys()].filter((i) => {
    if (unmatched.has(i) && same(found[i]!, expected[i])) return !unmatched.delete(i);
    for (const at of unmatched) if (same(found[at]!, expected[i])) return !unmatched.delete(at);
    return true;
  });
  const line = (sign: string, rows: readonly unknown[], i: number): string =>
    `  ${sign} row ${grouped(i + 1)}: ${jsonText(rows[i])}`;
  if (missing.length + unmatched.size === 0) {
    const at = ordered ? found.findIndex((row, i) => !same(row, expected[i])) : -1;
    return at < 0
      ? []
      : ['rows: the right ones, in another order (- expected, + found)', line('-', expected, at), line('+', found, at)];
  }
  const changes = [
    ...missing.map((i) => [i, line('-', expected, i)] as const),
    ...[...unmatched].map((i) => [i, line('+', found, i)] as const),
  ];
  const lines = changes.sort((a, b) => a[0] - b[0]).map(([, text]) => text);
  const more = lines.length > MAX_LINES ? [`  … and ${plural(lines.length - MAX_LINES, 'more difference')}`] : [];
  return [
    `rows: expected ${grouped(expected.length)}, found ${grouped(found.length)} (- expected, + found)`,
    ...lines.slice(0, MAX_LINES),
    ...more,
  ];
}
