// Values as the text that a cast makes of them.
import { decimalText } from '../../../io/table/scalars.js';
import { scratch } from '../../../io/table/scratch.js';
import { nanosPerTick } from '../../../io/table/stored.js';
import { type DataType, isFloat, isNumeric, STRING, typeName } from '../../../io/table/types.js';
import { digitsOf } from '../../../io/table/unify.js';
import { flat, newVector, type Vector } from '../../../io/table/vector.js';
import { ticksPerDay } from '../../expr/calendar.js';
import { loops } from '../loops.js';
import { firstOutside } from './exact.js';
import { overflow } from './form.js';
import { blended } from './logic.js';
import { constantOf, eachValue } from './values.js';

/** As in assembly/print.ts. */
const ROOM = 48;

/** The fewest digits that read back as the same float, with an exponent. */
export function shortest(value: number, type: DataType): string {
  for (let digits = 0; type.kind !== 'float64' && digits < 9; digits++)
    if (Math.fround(Number(value.toExponential(digits))) === value) return value.toExponential(digits);
  return value.toExponential();
}

function floatText(value: number, type: DataType): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'nan' : value < 0 ? '-inf' : 'inf';
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const plain = type.kind === 'float64' ? value : Number(shortest(value, type));
  if (Math.abs(plain) < 1e-4 || Math.abs(plain) >= 1e16) return plain.toExponential().replace(/([-+])(\d)$/, '$10$2');
  return Number.isInteger(plain) ? `${plain}.0` : String(plain);
}

/** SQL writes the moments that lie within its own types. */
function writable(type: DataType): [least: bigint, most: bigint] {
  if (type.kind === 'date') return [2n - 2n ** 31n, 2n ** 31n - 2n];
  const [day, finer] = [ticksPerDay(type), nanosPerTick(type) === 1n ? 1n : nanosPerTick(type) / 1000n];
  return [-(2n ** 63n / (day * finer)) * day, (2n ** 63n - 2n) / finer];
}

export function toText(given: Vector): Vector {
  const x = flat(given);
  const { type, count, valid, at } = x;
  if (x.lane === 'flag')
    return blended(at, constantOf(STRING, 'true', count), constantOf(STRING, 'false', count)).withValid(valid);
  if (isFloat(type)) return eachValue(x, STRING, (value: number) => floatText(value, type));
  const [made, text] = [newVector(STRING, count, valid), scratch.reserve(count * ROOM)];
  if (isNumeric(type)) {
    const { whole, scale } = digitsOf(type);
    const spelled = (value: bigint): string => decimalText(value, scale).replace(whole > 0 ? /^$/ : /0(?=\.)/, '');
    if (x.lane === 'wide') return eachValue(x, STRING, spelled);
    loops().printLongs(at, count, scale, Math.min(whole, 1), text, made.at);
    return made;
  }
  if (firstOutside(x, writable(type)) >= 0) throw overflow(`a ${typeName(type)} is too far from 1970 to be written`);
  const places = type.kind === 'date' ? -1 : 10 - String(nanosPerTick(type)).length;
  loops().printMoments(at, count, places, type.kind !== 'time', 'zone' in type && type.zone !== null, text, made.at);
  return made;
}
