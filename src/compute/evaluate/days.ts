// The days of moments, and their places in the calendar.
import { INT64 } from '../../../io/table/types.js';
import { flat, newVector, type Vector } from '../../../io/table/vector.js';
import { ticksPerDay } from '../../expr/calendar.js';
import { loops } from '../loops.js';
import { divided } from './exact.js';

export const daysOf = (x: Vector): Vector => flat(divided('floor', x, ticksPerDay(x.type)));

/** As in assembly/dates.ts. */
const PARTS = ['year', 'month', 'day', 'quarter', 'dayOfYear', 'week', 'isoYear', 'monthsSince1970'];

export function partOf(part: string, x: Vector): Vector {
  const made = newVector(INT64, x.count, x.valid);
  loops().dateParts(PARTS.indexOf(part), daysOf(x).at, x.count, made.at);
  return made;
}
