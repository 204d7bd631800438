// What to tell someone whose JSON is not laid out as they said.
import { DdfError, type Remedy, type Warning } from '../errors.js';
import { doubt, spelled } from '../text/doubts.js';
import { plural, printable, quoted } from '../wording.js';
import { type Container, dotted, dottedExactly, type Outline } from './outline.js';

/** The path of the top of a file. */
export const TOP = '.';
const MOST_LISTED = 8;

/** The option, and its flag. */
export function recordsOption(path: string): { library: string; cli: string } {
  const text = printable(path);
  return {
    library: `records: '${text.replace(/['\\]/g, '\\$&')}'`,
    cli: `--records${text.startsWith('-') ? '=' : ' '}${/^[\w.-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`}`,
  };
}

/** Whether it is part of one of many items, rather than something that the document has one of. */
const isInItem = ({ parent }: Container): boolean =>
  parent !== undefined && ((parent.isArray && parent.count > 2) || isInItem(parent));

/** The arrays that might be the rows, the likeliest first. */
export function arraysOf({ arrays }: Outline): Container[] {
  return arrays
    .filter((array) => !isInItem(array))
    .sort((a, b) => Number(b.holdsObjects) - Number(a.holdsObjects) || b.count - a.count);
}

function pathOf({ keys }: Container, all: readonly Container[]): string {
  const isShared = all.filter((other) => dotted(other.keys!) === dotted(keys!)).length > 1;
  return isShared || (keys!.length > 0 && dotted(keys!) === TOP) ? dottedExactly(keys!) : dotted(keys!);
}

function arraysText(arrays: readonly Container[]): string {
  const shown = arrays.slice(0, MOST_LISTED).map((array) => quoted(pathOf(array, arrays)));
  const more = arrays.length > MOST_LISTED ? ` and ${plural(arrays.length - MOST_LISTED, 'other')}` : '';
  return `${arrays.length > 1 ? 'arrays at' : 'an array at'} ${shown.join(', ')}${more}`;
}

const takeFirst = (arrays: readonly Container[], form: 'library' | 'cli'): string =>
  `${recordsOption(pathOf(arrays[0]!, arrays))[form]} for a row from each item there`;

function refusal(file: string, problem: string, remedy: Remedy): DdfError {
  return new DdfError('INPUT_INVALID', `${printable(file)} ${problem}.`, { file, remedy });
}

export function missingArray(file: string, path: string, arrays: readonly Container[]): DdfError {
  const problem = `has no array at ${quoted(path)}`;
  if (arrays.length === 0) {
    const remedy = spelled((form) => `Leave out ${form === 'cli' ? '--' : ''}records to make a row of each object.`);
    return refusal(file, `${problem}, or anywhere else`, remedy);
  }
  return refusal(
    file,
    `${problem}. It has ${arraysText(arrays)}`,
    spelled((form) => `Pass ${takeFirst(arrays, form)}.`),
  );
}

export function secondArray(file: string, line: number, first: Container, second: Container): DdfError {
  const [one, other] = [dottedExactly(first.keys!), dottedExactly(second.keys!)];
  const remedy =
    one === other
      ? spelled((form) =>
          one === ''
            ? 'Put each array in a file of its own.'
            : `Put each document in a file of its own, or pass ${recordsOption(TOP)[form]} for a row from each, and explode that column.`,
        )
      : spelled((form) => `Pass ${recordsOption(one)[form]} or ${recordsOption(other)[form]} to say which.`);
  const problem = `${printable(file)}, line ${line}: a second array ${one && `at ${quoted(dotted(first.keys!))} `}begins.`;
  return new DdfError('INPUT_INVALID', problem, { file, line, remedy });
}

/** For one object around arrays. It `fits` if it is short enough to be a row. */
export function wrapped(file: string, arrays: readonly Container[], fits: boolean): DdfError {
  const remedy = spelled(
    (form) =>
      `${form === 'cli' ? 'Pass' : 'Give readJson'} ${takeFirst(arrays, form)}${fits ? `, or ${recordsOption(TOP)[form]} for just one row` : ''}.`,
  );
  return refusal(file, `is one object, with ${arraysText(arrays)}`, remedy);
}

/** The same, where the object has been taken for a row. */
export function takenAsRow(file: string, arrays: readonly Container[]): Warning {
  const remedy = spelled(
    (form) =>
      `${form === 'cli' ? 'Pass' : 'Give readJson'} ${takeFirst(arrays, form)}, or ${recordsOption(TOP)[form]} to accept this.`,
  );
  return doubt('ONE_RECORD', { file }, `it is one object, with ${arraysText(arrays)}, so it makes one row`, remedy);
}

/** A given delimiter says that the text is meant to be read as it is. */
export function notCsv(file: string): DdfError {
  const remedy = {
    library: "Read it with readJson, or pass delimiter: '\\t' and quote: null to take its lines as text.",
    cli: 'Read it apart from the CSV files.',
  };
  return refusal(file, 'is JSON, not CSV', remedy);
}

export function notLines(file: string, opener: string): DdfError {
  const what = opener === '[' ? 'a JSON array' : 'JSON whose objects are not one to a line';
  const remedy = { library: 'Read it with readJson.', cli: `Pass ${recordsOption(TOP).cli}` };
  return refusal(file, `is ${what}, not JSON Lines`, remedy);
}
