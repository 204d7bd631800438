// Text as the values that a cast makes of it. A loop takes the commonest forms, and the patterns here the rest.
import { heap } from '../../../io/table/heap.js';
import { moves } from '../../../io/table/moves.js';
import { floorDivide } from '../../../io/table/scalars.js';
import { scratch } from '../../../io/table/scratch.js';
import { nanosPerTick, parseMoment } from '../../../io/table/stored.js';
import { type DataType, isFloat, isNumeric } from '../../../io/table/types.js';
import { digitsOf } from '../../../io/table/unify.js';
import { bothValid, newVector, rowNumbers, type Vector } from '../../../io/table/vector.js';
import { CLOCK, exactPattern, FINITE, MOMENT, NOT_FINITE } from '../../expr/casts.js';
import { joinFlags, loops, rowsNotFlagged } from '../loops.js';
import { divided, scaled } from './exact.js';
import { eachValue, overwritten, valueAt, vectorFrom } from './values.js';

type Read = (text: string) => number | bigint | undefined;

const whole = (pattern: string): RegExp => new RegExp(`^ *(?:${pattern}) *$`, 'i');

function readFloat(): (text: string) => number | undefined {
  const [finite, other] = [whole(FINITE), whole(NOT_FINITE)];
  return (text) => {
    if (finite.test(text)) return Number.isFinite(Number(text)) ? Number(text) : undefined;
    if (!other.test(text)) return undefined;
    return /nan/i.test(text) ? Number.NaN : text.includes('-') ? -Infinity : Infinity;
  };
}

function readExact(scale: number): (text: string) => bigint | undefined {
  const pattern = whole(exactPattern(scale));
  return (text) => {
    if (!pattern.test(text)) return undefined;
    const [before, after = ''] = text.trim().split('.');
    const digits = `${before}${after.padEnd(scale, '0').slice(0, scale)}`;
    return digits.replace(/^[-+]?0*/, '').length > 38 ? undefined : BigInt(digits);
  };
}

function readMoment(type: DataType): (text: string) => bigint | undefined {
  const [pattern, tick] = [whole(type.kind === 'time' ? `()${CLOCK}` : MOMENT), nanosPerTick(type)];
  return (text) => {
    const [found, day, clock = '0:00', fraction = '', hoursAhead = '0', minutesAhead = '0'] = pattern.exec(text) ?? [];
    const midnight = day ? parseMoment(day) : 0n;
    const [hours = 0, minutes = 0, seconds = 0] = clock.split(':').map(Number);
    const time = hours * 3600 + minutes * 60 + seconds;
    // 24:00 ends a date's day, but is no time of day.
    if (!found || midnight === undefined || minutes > 59 || seconds > 59 || time > 86_400 - Number(!day))
      return undefined;
    const ahead = Number(hoursAhead) * 3600 + Number(minutesAhead) * (hoursAhead.startsWith('-') ? -60 : 60);
    const nanos = midnight + BigInt(time - ahead) * 1_000_000_000n + BigInt(fraction.padEnd(9, '0'));
    return type.kind === 'date' || nanos % tick === 0n ? floorDivide(nanos, tick) : undefined;
  };
}

/** The characters that a spelling can have. A text with another is known to be unreadable without a closer look. */
const ALPHABETS = { exact: /[-+ .\d]/, float: /[-+ .\deinfaty]/i, moment: /[-+ .:\dtzuc]/i };

const flagsOf = (alphabet: RegExp): Uint8Array =>
  Uint8Array.from({ length: 256 }, (_, code) => Number(alphabet.test(String.fromCharCode(code))));

/** Reads the rows that a loop has not `done`. */
function withTheRest(made: Vector, done: number, x: Vector, read: Read, allowed: Uint8Array): Vector {
  const { count } = x;
  if (rowsNotFlagged(done, x).count === 0) return made;
  const [table, stray] = [scratch.reserve(allowed.length), scratch.reserve(count)];
  heap().bytes.set(allowed, table);
  loops().strayTexts(x.at, count, table, stray);
  const rows = rowsNotFlagged(joinFlags('or', done, stray, count), x);
  const values = vectorFrom(
    made.type,
    Array.from(rowNumbers(rows.at, rows.count), (row) => read(valueAt(x, row) as string) ?? null),
  );
  moves().scatter(values.valid || scratch.filled(rows.count, 1), 1, rows.at, rows.count, done);
  return overwritten(made, rows, values).withValid(bothValid(done, x.valid, count));
}

/** The result is null where a text cannot be read, and may be beyond the range of `type`. */
export function fromText(type: DataType): (x: Vector) => Vector {
  if (type.kind === 'bool') {
    const pattern = whole('true|false');
    return (x) => eachValue(x, type, (text: string) => (pattern.test(text) ? /t/i.test(text) : null));
  }
  const scale = isNumeric(type) && !isFloat(type) ? digitsOf(type).scale : 0;
  const read: Read = isFloat(type) ? readFloat() : isNumeric(type) ? readExact(scale) : readMoment(type);
  if (type.kind === 'time') return (x) => eachValue(x, type, (text: string) => read(text) ?? null);
  const allowed = flagsOf(ALPHABETS[isFloat(type) ? 'float' : isNumeric(type) ? 'exact' : 'moment']);
  return (x) => {
    const { at, count, valid } = x;
    const done = scratch.reserve(count);
    let made = newVector(type, count, valid);
    if (isFloat(type)) loops().parseDoubles(at, count, made.at, done);
    else if (isNumeric(type)) loops().parseLongs(at, count, scale, made.at, done);
    else {
      loops().parseMoments(at, count, made.at, done);
      made = type.kind === 'date' ? divided('floor', made, 86_400n) : scaled(made, 10n ** 9n / nanosPerTick(type))!;
    }
    return withTheRest(made, done, x, read, allowed);
  };
}
