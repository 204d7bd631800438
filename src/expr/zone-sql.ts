// What SQL asks of a zone, whose table it is given as lists. compute/assembly/zones.ts answers the same questions.
import { once } from './calendar.js';
import { floorMod } from './sql-text.js';
import { FAR, REPEATS, type Zone } from './zones.js';

const list = (values: readonly number[]): string => `cast('[${values}]' as bigint[])`;

/** `body` gets a time that has the same place in the table, and the position of its span, from 1. */
function inSpan(seconds: string, starts: readonly number[], body: (time: string, span: string) => string): string {
  const { from, every } = REPEATS;
  const reduced = (given: string): string =>
    `cast(case when ${given} < ${from} then greatest(${given}, ${-FAR / 2}) else ${from} + (${given} - ${from}) % ${every} end as bigint)`;
  return once('in_table', [once('given', [seconds], reduced)], (time) =>
    once('in_span', [`len(list_filter(${list(starts)}, lambda s: s <= ${time}))`], (span) => body(time, span)),
  );
}

/** The offset at an instant, or at a time on the wall clock. */
export const offsetSql = (zone: Zone, clock: 'starts' | 'walls', seconds: string): string =>
  inSpan(seconds, zone[clock], (_, span) => `${list(zone.offsets)}[${span}]`);

/** What to take from a time on the wall clock for the first instant at which the clock has reached it. */
export const reachedSql = ({ starts, walls, offsets }: Zone, seconds: string): string =>
  inSpan(seconds, walls, (time, span) => `greatest(${list(offsets)}[${span}], ${time} - ${list(starts)}[${span} + 1])`);

/** The seconds since the wall clock last showed, or skipped, a multiple of `length`. */
export function ageSql({ starts, offsets }: Zone, seconds: string, length: number): string {
  const mod = (sql: string): string => floorMod(`(${sql})`, length);
  return once('instant', [seconds], (instant) =>
    inSpan(instant, starts, (time, span) => {
      const facts = [
        `${time} - ${list(starts)}[${span}]`,
        `${list(offsets)}[${span}]`,
        `${list(offsets)}[${span} - 1]`,
      ];
      return once('facts', facts, (since, offset, before) => {
        const age = mod(`${instant} + ${offset}`);
        return `case when ${age} <= ${since} then ${age} when ${age} - ${since} <= ${offset} - ${before} then ${since} else ${since} + 1 + ${mod(`${instant} - ${since} - 1 + ${before}`)} end`;
      });
    }),
  );
}
