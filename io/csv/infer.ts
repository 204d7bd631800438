// From what a column's values allow to its type. A type is chosen only where it loses nothing.
import { DdfError } from '../errors.js';
import {
  BLANK,
  BOOL,
  DATE,
  type DataType,
  FLOAT64,
  INT64,
  isMoment,
  isNested,
  isNumeric,
  STRING,
  TIMESTAMP,
  TIMESTAMPTZ,
  typeName,
} from '../table/types.js';
import { decimalFor } from '../text/digits.js';
import { placeText, quoted } from '../wording.js';
import { type Doubt, doubtError } from './column-doubts.js';
import { Fits, Reading, Seen } from './kernel.js';
import { COMMA, type Convention, POINT, readNumbers, twoWayExample, type Unsettled } from './numbers.js';
import { type CsvOptions, isEpochFormat } from './options.js';
import {
  ANY_READING,
  fixedPoint,
  hasValues,
  Mark,
  numberMark,
  type Probe,
  type Profile,
  type Sighting,
} from './tally.js';

/** A column, and how its text is read. */
export interface CsvColumn {
  readonly name: string;
  readonly type: DataType;
  /** `Reading` bits. */
  readonly reading: number;
  readonly format?: string;
  /** The one currency sign that its numbers may have, as the kernel numbers it. */
  readonly currency?: number;
  /** For a watched float64: the places that all of its sampled numbers had, if they had the same. */
  readonly places?: number;
}

export const DATES: number = Fits.dayFirst | Fits.monthFirst | Fits.format;

function formatOf(name: string, { dateFormat }: CsvOptions): string | undefined {
  return typeof dateFormat === 'string' ? dateFormat : dateFormat?.get(name);
}

export function probeFor(name: string, options: CsvOptions): Probe {
  const given = options.types.get(name);
  const format = formatOf(name, options);
  let candidates = ANY_READING;
  if (given) candidates = isNumeric(given) ? POINT | COMMA : isMoment(given) ? DATES : 0;
  if (format === undefined) candidates &= ~Fits.format;
  if (options.decimal) candidates &= options.decimal === ',' ? ~POINT : ~COMMA;
  return { name, candidates, reading: given ? Reading.given : 0, format };
}

type Settled = Omit<CsvColumn, 'name'> & { readonly doubts?: readonly Doubt[] };
type Choice = Settled | Unsettled | { readonly unsettled: 'order'; readonly example: Sighting } | undefined;

/** What holds for all the columns of a table. */
export interface Setting {
  readonly options: CsvOptions;
  readonly convention: Convention;
  readonly sampled: boolean;
}

const doubtAbout = (kind: Doubt['kind'], example: Sighting | undefined): Doubt[] =>
  example ? [{ kind, example }] : [];

/** A decimal where a double would change the digits and they have fixed places, else a float64. */
function chooseFraction(profile: Profile, comma: boolean, sampled: boolean): Settled {
  const first = (name: Parameters<typeof numberMark>[1]) => profile.examples[numberMark(comma, name)];
  const { places, greatest } = fixedPoint(profile, comma);
  const decimal = decimalFor(places, greatest, sampled);
  if (decimal && (first('rounded') || first('longhand'))) return { type: decimal, reading: 0 };
  const amongIntegers = profile.seen & Seen.integer && !first('fraction');
  const doubts = [
    ...doubtAbout('rounded', first('rounded')),
    ...doubtAbout('twin', first('twin')),
    ...doubtAbout('barePower', amongIntegers ? first('barePower') : undefined),
  ];
  if (!sampled || first('rounded')) return { type: FLOAT64, reading: 0, doubts };
  return { type: FLOAT64, reading: Reading.watch, places: decimal && places, doubts };
}

function chooseNumber(profile: Profile, { convention, sampled }: Setting, given?: DataType): Choice {
  const found = readNumbers(profile, convention, given !== undefined);
  if (!found || 'unsettled' in found) return found;
  const { comma, guess } = found;
  const isWhole = profile.fits & (comma ? Fits.commaInt : Fits.int);
  const chosen: Settled =
    given || isWhole ? { type: given ?? INT64, reading: 0 } : chooseFraction(profile, comma, sampled);
  const groups = profile.counts[numberMark(comma, 'grouped')]! > 0;
  return {
    ...chosen,
    reading: chosen.reading | (comma ? Reading.decimalComma : 0) | (groups ? Reading.groups : 0),
    doubts: [...doubtAbout('guess', guess), ...(chosen.doubts ?? [])],
  };
}

function chooseMoment({ fits, seen, examples }: Profile, format: string | undefined): Choice {
  if (!(fits & DATES)) return undefined;
  const type = seen & Seen.zone ? TIMESTAMPTZ : seen & Seen.time ? TIMESTAMP : DATE;
  if (fits & Fits.format) return { type, reading: 0, format };
  // A format that the user gave settles the order for values in another spelling too.
  const hint = /^[^%]*%d.*%m/.test(format ?? '')
    ? Fits.dayFirst
    : /^[^%]*%m.*%d/.test(format ?? '')
      ? Fits.monthFirst
      : 0;
  const example = examples[Mark.order];
  if (!example) return { type, reading: 0 };
  const order = hint ? fits & hint : fits & DATES;
  if (order === Fits.dayFirst) return { type, reading: Reading.dayFirst };
  if (order === Fits.monthFirst) return { type, reading: Reading.monthFirst };
  return order ? { unsettled: 'order', example } : undefined;
}

function readAsGiven(name: string, type: DataType, profile: Profile, setting: Setting): Settled {
  if (isNested(type) || type.kind === 'float16' || (type.kind === 'decimal' && type.precision > 38)) {
    throw new DdfError('UNSUPPORTED', `Column ${quoted(name)}: CSV cannot be read as ${typeName(type)}.`, {
      column: name,
      remedy: 'Read it as string.',
    });
  }
  const format = formatOf(name, setting.options);
  const moment = isMoment(type);
  const choice = moment ? chooseMoment(profile, format) : chooseNumber(profile, setting, type);
  if (choice && 'unsettled' in choice) {
    const { problem, remedy } = doubtError(choice.unsettled, choice.example);
    const place = { file: choice.example.file, column: name };
    throw new DdfError('BAD_VALUE', `${placeText(place)}: ${problem}.`, { ...place, remedy });
  }
  // With no reading that fits, decoding will name the first value that fails the likeliest one.
  const { reading = !moment && setting.convention.comma ? Reading.decimalComma : 0, doubts } = choice ?? {};
  return {
    type,
    reading: reading | Reading.given,
    format: choice ? choice.format : format,
    doubts,
    ...(profile.currency && { currency: profile.currency }),
  };
}

function chooseType(name: string, profile: Profile, setting: Setting): Settled {
  const given = setting.options.types.get(name);
  if (given) return readAsGiven(name, given, profile, setting);
  const { fits, seen } = profile;
  if (!hasValues(profile)) return { type: setting.sampled || seen & Seen.nullWord ? STRING : BLANK, reading: 0 };
  if (fits & Fits.bool) return { type: BOOL, reading: 0 };
  const inexact = seen & Seen.nanos || (seen & Seen.zone && seen & Seen.noZone);
  // Any integer is some second since 1970, so a format for all columns must leave ids and counts alone.
  const { dateFormat } = setting.options;
  const isCount =
    typeof dateFormat === 'string' && isEpochFormat(dateFormat) && fits & Fits.format && !(seen & Seen.after1972);
  const choice =
    (inexact || isCount ? undefined : chooseMoment(profile, formatOf(name, setting.options))) ??
    chooseNumber(profile, setting);
  if (choice && !('unsettled' in choice)) return choice;
  return { type: STRING, reading: 0, doubts: choice && doubtAbout(choice.unsettled, choice.example) };
}

/** How a file would read by itself, if it has values that read two ways. */
export interface Alone {
  readonly as: 'point' | 'comma' | 'number' | 'date';
  readonly example: Sighting;
}

/** `number` and `date` mean that the file does not settle them. */
export function readAlone(
  name: string,
  profile: Profile,
  { options, convention }: Omit<Setting, 'sampled'>,
): Alone | undefined {
  const moment = chooseMoment(profile, formatOf(name, options));
  if (moment) return 'unsettled' in moment ? { as: 'date', example: moment.example } : undefined;
  const example = twoWayExample(profile);
  const found = example && !convention.given && readNumbers(profile, convention, false);
  if (!found) return undefined;
  return { as: 'unsettled' in found || found.guess ? 'number' : found.comma ? 'comma' : 'point', example };
}

/** `alone` has an entry for each way in which some of the files would read by themselves. */
export function inferColumn(
  name: string,
  profile: Profile,
  alone: readonly (Alone & { readonly files: number })[],
  setting: Setting,
): { column: CsvColumn; doubts: readonly Doubt[] } {
  const { doubts = [], ...choice } = chooseType(name, profile, setting);
  const { type, reading } = choice;
  const mark = reading & Reading.decimalComma ? 'comma' : 'point';
  const isOverruled = ({ as }: Alone): boolean =>
    as === 'date' ? (reading & (Reading.dayFirst | Reading.monthFirst)) !== 0 : isNumeric(type) && as !== mark;
  const overruled = doubts.some(({ kind }) => kind === 'guess') ? undefined : alone.find(isOverruled);
  const byFile: Doubt[] = overruled
    ? [{ kind: overruled.as === 'date' ? 'orderByFile' : 'markByFile', ...overruled }]
    : [];
  return { column: { name, ...choice }, doubts: [...byFile, ...doubts] };
}
