// From what a column's values allow to its type. A type is chosen only where it loses nothing.
import { DdfError, type Warn, withRemedy } from '../errors.js';
import {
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
import { quoted } from '../wording.js';
import { Fits, Reading, Seen } from './kernel.js';
import type { CsvOptions } from './options.js';
import { ANY_READING, type Probe, type Profile } from './profile.js';

/** A column, and how its text is read. */
export interface CsvColumn {
  readonly name: string;
  readonly type: DataType;
  /** `Reading` bits. */
  readonly reading: number;
  readonly format?: string;
}

const POINT = Fits.int | Fits.float;
const COMMA = Fits.commaInt | Fits.commaFloat;
const DATES = Fits.dayFirst | Fits.monthFirst | Fits.format;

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
  return { candidates, reading: given ? Reading.given : 0, format };
}

/** Whether a column shows that its file writes decimal commas: it has them, and cannot be read any other way. */
export function showsDecimalComma({ fits, seen }: Profile): boolean {
  return (fits & COMMA) !== 0 && (fits & POINT) === 0 && (seen & Seen.digits) !== 0;
}

type Choice = Omit<CsvColumn, 'name'> | 'AMBIGUOUS_NUMBER' | 'AMBIGUOUS_DATE' | undefined;

function chooseNumber({ fits, seen }: Profile, decimalComma: boolean): Choice {
  if (!(fits & (POINT | COMMA)) || !(seen & Seen.digits)) return undefined;
  let comma = !(fits & POINT);
  let groups = (seen & Seen.groups) !== 0;
  if (fits & POINT && fits & COMMA) {
    // 1,234 and 1.234 read both ways. They are never taken for thousands, but may be the file's kind of fraction.
    if (seen & (decimalComma ? Seen.dot : Seen.comma)) return 'AMBIGUOUS_NUMBER';
    comma = decimalComma;
    groups &&= !(seen & (Seen.dot | Seen.comma));
  }
  const type = fits & (comma ? Fits.commaInt : Fits.int) ? INT64 : FLOAT64;
  return { type, reading: (comma ? Reading.decimalComma : 0) | (groups ? Reading.groups : 0) };
}

function chooseMoment({ fits, seen }: Profile, format: string | undefined): Choice {
  if (!(fits & DATES)) return undefined;
  const type = seen & Seen.zone ? TIMESTAMPTZ : seen & Seen.time ? TIMESTAMP : DATE;
  if (fits & Fits.format) return { type, reading: 0, format };
  // A format that the user gave settles the order for values in another spelling too.
  const hint = /^[^%]*%d.*%m/.test(format ?? '')
    ? Fits.dayFirst
    : /^[^%]*%m.*%d/.test(format ?? '')
      ? Fits.monthFirst
      : 0;
  if (!(seen & Seen.order)) return { type, reading: 0 };
  const order = hint ? fits & hint : fits & DATES;
  if (order === Fits.dayFirst) return { type, reading: Reading.dayFirst };
  if (order === Fits.monthFirst) return { type, reading: Reading.monthFirst };
  return order ? 'AMBIGUOUS_DATE' : undefined;
}

const AMBIGUITIES = {
  AMBIGUOUS_DATE: {
    problem: 'has dates that read both day first and month first',
    library: "Pass dateFormat: '%d/%m/%Y' or '%m/%d/%Y', with the file's own separator.",
    cli: "Pass --date-format '%d/%m/%Y' or '%m/%d/%Y' (dateFormat), with the file's own separator.",
  },
  AMBIGUOUS_NUMBER: {
    problem: 'has numbers such as 1,234 or 1.234, where the mark may begin a fraction or separate thousands',
    library: "Pass decimal: '.' or decimal: ',' to say which mark begins a fraction.",
    cli: 'Pass --decimal . or --decimal , to say which mark begins a fraction.',
  },
};

function readAsGiven(
  name: string,
  type: DataType,
  profile: Profile,
  decimalComma: boolean,
  options: CsvOptions,
): CsvColumn {
  if (isNested(type) || type.kind === 'float16' || (type.kind === 'decimal' && type.precision > 38)) {
    throw new DdfError('UNSUPPORTED', `Column ${quoted(name)}: CSV cannot be read as ${typeName(type)}.`, {
      column: name,
      remedy: 'Read it as string.',
    });
  }
  const format = formatOf(name, options);
  const moment = isMoment(type);
  const choice = moment ? chooseMoment(profile, format) : chooseNumber(profile, decimalComma);
  if (typeof choice === 'string') {
    const { problem, ...remedy } = AMBIGUITIES[choice];
    throw new DdfError('BAD_VALUE', `Column ${quoted(name)} ${problem}.`, { column: name, remedy });
  }
  // With no reading that fits, decoding will name the first value that fails the likeliest one.
  const { reading = !moment && decimalComma ? Reading.decimalComma : 0 } = choice ?? {};
  return { name, type, reading: reading | Reading.given, format: choice ? choice.format : format };
}

export function inferColumn(
  name: string,
  profile: Profile,
  decimalComma: boolean,
  options: CsvOptions,
  warn: Warn,
): CsvColumn {
  const given = options.types.get(name);
  if (given) return readAsGiven(name, given, profile, decimalComma, options);
  const { fits, seen } = profile;
  const text = { name, type: STRING, reading: 0 };
  if (!(seen & Seen.value)) return text;
  if (fits & Fits.bool) return { ...text, type: BOOL };
  if (seen & Seen.groups && !(seen & Seen.noAddress) && !options.decimal && !(fits & DATES)) return text;
  const inexact = seen & Seen.nanos || (seen & Seen.zone && seen & Seen.noZone);
  const choice =
    (inexact ? undefined : chooseMoment(profile, formatOf(name, options))) ?? chooseNumber(profile, decimalComma);
  if (typeof choice !== 'string') return { ...text, ...choice };
  const { problem, ...remedy } = AMBIGUITIES[choice];
  warn({ code: choice, column: name, ...withRemedy(`Column ${quoted(name)} ${problem}, so it stays text.`, remedy) });
  return text;
}
