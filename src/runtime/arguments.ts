// Checks on what callers pass. TypeScript catches much of this, but JavaScript, job files and flags get no such help.
import { invalid } from '../../io/errors.js';
import { quoted, shown, suggestion } from '../../io/wording.js';

/** Refuses an option that `method` does not have, which would otherwise be ignored in silence. */
export function checkOptions<T extends object>(method: string, options: T, known: readonly (keyof T & string)[]): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw invalid(`${method}: the options must be an object, not ${shown(options)}.`);
  }
  const unknown = Object.keys(options).find((key) => !(known as readonly string[]).includes(key));
  if (unknown !== undefined)
    throw invalid(`${method}: there is no option ${quoted(unknown)}.`, suggestion(unknown, known, 'option'));
}

export function checkCount(name: string, value: unknown, least = 0, most = Number.MAX_SAFE_INTEGER): number {
  if (Number.isInteger(value) && (value as number) >= least && (value as number) <= most) return value as number;
  const range = most === Number.MAX_SAFE_INTEGER ? `of ${least} or more` : `from ${least} to ${most}`;
  throw invalid(`${name} must be a whole number ${range}, not ${shown(value)}.`);
}

export function checkChoice<T extends string | boolean>(name: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  throw invalid(`${name} must be one of ${choices.join(', ')}, not ${shown(value)}.`);
}

export function checkFlag(name: string, value: unknown): boolean {
  return checkChoice(name, value, [true, false]);
}

export function checkText(name: string, value: unknown): string {
  if (typeof value === 'string') return value;
  throw invalid(`${name} must be text, not ${shown(value)}.`);
}

/** One text or a list of them. */
export function checkTexts(name: string, value: unknown): string[] {
  return (Array.isArray(value) ? value : [value]).map((item) => checkText(name, item));
}

/** Values by column name. A `Map` keeps the order of names such as "2020", which an object does not. */
export type ByName<T> = Readonly<Record<string, T>> | ReadonlyMap<string, T>;

export function entriesOf<T>(name: string, map: ByName<T>): [string, T][] {
  if (map instanceof Map) return [...map].map(([key, value]) => [checkText(`A key of ${name}`, key), value]);
  if (typeof map === 'object' && map !== null && !Array.isArray(map)) return Object.entries(map);
  throw invalid(`${name} takes an object or a Map, not ${shown(map)}.`);
}

/** Bytes, or text such as '64MB' or '1GiB'. */
export type Size = number | string;

export function checkSize(name: string, value: unknown): number {
  const [, amount, prefix = '', binary] = /^\s*(\d+(?:\.\d+)?)\s*(?:([kmgt])(i)?)?b?\s*$/i.exec(String(value)) ?? [];
  const bytes = Math.floor(
    Number(amount) * (binary ? 1024 : 1000) ** (prefix ? 'kmgt'.indexOf(prefix.toLowerCase()) + 1 : 0),
  );
  if (bytes >= 1) return bytes;
  throw invalid(
    `${name} must be a size, not ${shown(value)}.`,
    'Give a number of bytes, or text such as 64MB or 1GiB.',
  );
}

/** Applies a check to a value that may be left out. */
export function optional<V, T>(value: V | undefined, check: (value: V) => T): T | undefined {
  return value === undefined ? undefined : check(value);
}

/** Positive numbers by name. */
export function checkAmounts(name: string, amounts: ByName<number>): [string, number][] {
  const entries = entriesOf(name, amounts);
  const odd = entries.find(([, amount]) => !(Number.isFinite(amount) && amount > 0));
  if (odd) throw invalid(`${name}: ${quoted(odd[0])} must be a number above 0, not ${shown(odd[1])}.`);
  return entries;
}
