// How users' own text and numbers appear in messages.
import { inspect } from 'node:util';
import { DdfError, type Place } from './errors.js';
import { grouped } from './numbers.js';

export { byteSize, grouped, plural } from './numbers.js';

const ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Escapes what a terminal would act on: control characters and direction overrides. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
    (char) => ESCAPES[char] ?? `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function quoted(text: string, most = 80): string {
  return `"${printable(text.length > most ? `${text.slice(0, most)}…` : text)}"`;
}

/** Any JavaScript value, briefly. */
export function shown(value: unknown): string {
  return printable(inspect(value, { depth: 1, maxArrayLength: 5, maxStringLength: 60, breakLength: Infinity }));
}

/** `trips.csv, line 12, column "fare"` */
export function placeText({ file, line, record, column }: Place): string {
  return [
    file && printable(file),
    line && `line ${grouped(line)}`,
    record && `record ${grouped(record)}`,
    column !== undefined && `column ${quoted(column)}`,
  ]
    .filter(Boolean)
    .join(', ');
}

export function listed(names: readonly string[], most = 12): string {
  const shown = names.slice(0, most).map((name) => quoted(name));
  return names.length > most ? `${shown.join(', ')} and ${grouped(names.length - most)} more` : shown.join(', ');
}

function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? older[j - 2]! + 1 : Infinity;
      row[j] = Math.min(previous[j]! + 1, row[j - 1]! + 1, previous[j - 1]! + Number(a[i - 1] !== b[j - 1]), swapped);
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length]!;
}

/** "Did you mean …?" if a choice is near, else the choices. */
export function suggestion(name: string, choices: readonly string[], noun: string): string {
  const folded = (text: string): string => text.slice(0, 100).toLowerCase();
  let nearest: string | undefined;
  let least = Math.floor(Math.min(name.length, 100) / 3) + 1.5;
  for (const choice of choices) {
    const distance = editDistance(folded(name), folded(choice));
    if (distance < least && distance < name.length) [nearest, least] = [choice, distance];
  }
  if (nearest !== undefined) return `Did you mean ${quoted(nearest)}?`;
  return choices.length > 0 ? `The ${noun}s are ${listed(choices, 30)}.` : `There are no ${noun}s.`;
}

export function unknownColumn(name: string, names: readonly string[], context: string): DdfError {
  return new DdfError('UNKNOWN_COLUMN', `${context}: there is no column ${quoted(name)}.`, {
    column: name,
    remedy: suggestion(name, names, 'column'),
  });
}
