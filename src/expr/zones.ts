// Time zones as tables of their changes of offset. Intl gives only the offset at an instant, so the changes are searched
// for, once in each thread. Everything here is in seconds.
import { invalid } from '../../io/errors.js';
import { quoted, suggestion } from '../../io/wording.js';
import { CYCLE, DAY_SECONDS, firstDayOf, modulo } from './calendar.js';

/** The spans of time in which a zone keeps one offset. */
export interface Zone {
  /** The instant at which each starts. The first is `-FAR`, and one more at the end is `FAR`. */
  readonly starts: readonly number[];
  /** The same on the wall clock. A time that is repeated or skipped belongs to the span before the change. */
  readonly walls: readonly number[];
  readonly offsets: readonly number[];
}

const yearStart = (year: number): number => firstDayOf((year - 1970) * 12) * DAY_SECONDS;

export const FAR = 2 ** 52;
/** No zone left its local mean time before the first of these years, or had summer time before the second. */
const YEARS = { first: 1800, summers: 1900, regular: 2100 };
/** From here on only yearly rules apply, so a table ends after one cycle of the calendar, which then repeats. */
export const REPEATS = { from: yearStart(YEARS.regular), every: CYCLE.days * DAY_SECONDS };
/** The briefest change that was then undone lasted an hour less than a week, in Brazil in 2000. */
const STEP = 6 * DAY_SECONDS;

/** Intl knows more, and takes BST for Bangladesh. */
const ABBREVIATIONS = /^(UTC|UCT|GMT|EST|MST|HST|CET|EET|MET|WET|PRC|ROC|ROK)$/i;

type OffsetAt = (instant: number) => number;
type Change = readonly [instant: number, offset: number];

function offsetIn(text: string): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] = /([-+−])(\d\d):?(\d\d)?:?(\d\d)?$/.exec(text) ?? [];
  const size = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  return sign === '+' ? size : 0 - size;
}

function unknownZone(name: string): Error {
  const zones = Intl.supportedValuesOf('timeZone');
  const city = (zone: string): string => zone.split('/').at(-1)!.replaceAll(' ', '_').toLowerCase();
  const sameCity = zones.find((zone) => city(zone) === city(name));
  const near = sameCity ? `Did you mean ${quoted(sameCity)}?` : suggestion(name, zones, 'zone');
  return invalid(
    `${quoted(name)} is not a time zone.`,
    near.startsWith('Did') ? near : "Use a name such as 'America/New_York' or 'UTC', or an offset such as '+05:30'.",
  );
}

/** A fixed offset, or a way to ask for one. */
function sourceOf(name: string): number | OffsetAt {
  if (/^[-+]([01]\d|2[0-3])(:?[0-5]\d)?$/.test(name)) return offsetIn(name);
  if (/^(UTC|Z)$/i.test(name)) return 0;
  if (/^[a-z]{3}$/i.test(name) && !ABBREVIATIONS.test(name)) throw unknownZone(name);
  try {
    // With no field named it would write a whole date, which takes longer.
    const { format } = new Intl.DateTimeFormat('en-US', {
      timeZone: name,
      timeZoneName: 'longOffset',
      weekday: 'narrow',
    });
    const known = new Map<string, number>();
    return (instant) => {
      const text = format(instant * 1000);
      return known.get(text) ?? known.set(text, offsetIn(text)).get(text)!;
    };
  } catch {
    throw unknownZone(name);
  }
}

/** The changes after `from`, up to and including `to`. */
function changesIn(offsetAt: OffsetAt, from: number, to: number, step: number): Change[] {
  const changes: Change[] = [];
  for (let [low, offset] = [from, offsetAt(from)]; low < to; ) {
    let high = Math.min(low + step, to);
    if (offsetAt(high) !== offset) {
      // Most changes are on the hour, so seconds are searched only if the one before that hour shows the need.
      for (const grain of [3600, 1]) {
        while (high - low > grain) {
          const middle = low + Math.max(1, Math.floor((high - low) / grain / 2)) * grain;
          if (offsetAt(middle) === offset) low = middle;
          else high = middle;
        }
        if (offsetAt(high - 1) === offset) break;
      }
      offset = offsetAt(high);
      changes.push([high, offset]);
    }
    low = high;
  }
  return changes;
}

function allChanges(offsetAt: OffsetAt): Change[] {
  const changes = [
    ...changesIn(offsetAt, yearStart(YEARS.first), yearStart(YEARS.summers), 60 * STEP),
    ...changesIn(offsetAt, yearStart(YEARS.summers), REPEATS.from, STEP),
  ];
  // A yearly rule gives the same days in all years of one length that start on one weekday.
  const kinds = new Map<string, Change[]>();
  for (let year = YEARS.regular; year < YEARS.regular + CYCLE.years; year++) {
    const [start, end] = [yearStart(year), yearStart(year + 1)];
    const kind = `${end - start} ${start % (7 * DAY_SECONDS)}`;
    if (!kinds.has(kind))
      kinds.set(
        kind,
        changesIn((since) => offsetAt(start + since), 0, end - start, 5 * STEP),
      );
    for (const [since, offset] of kinds.get(kind)!) changes.push([start + since, offset]);
  }
  return changes;
}

const zones = new Map<string, Zone>();

/** Refuses a name that is no zone's, without the cost of finding its table. */
export function checkZone(name: string): string {
  if (!zones.has(name)) sourceOf(name);
  return name;
}

export function zoneOf(name: string): Zone {
  if (zones.has(name)) return zones.get(name)!;
  const source = sourceOf(name);
  const spans: Change[] =
    typeof source === 'number' ? [[-FAR, source]] : [[-FAR, source(yearStart(YEARS.first))], ...allChanges(source)];
  const zone = {
    starts: [...spans.map(([start]) => start), FAR],
    walls: [...spans.map(([start, offset], i) => (i > 0 ? start + Math.max(offset, spans[i - 1]![1]) : start)), FAR],
    offsets: spans.map(([, offset]) => offset),
  };
  zones.set(name, zone);
  return zone;
}

/** The span of a time among a zone's `starts` or `walls`, and the instant at which that span ends. */
export function spanAt(zone: Zone, clock: 'starts' | 'walls', time: number): { offset: number; end: number } {
  const inTable = time < REPEATS.from ? time : REPEATS.from + modulo(time - REPEATS.from, REPEATS.every);
  let [low, high] = [0, zone.offsets.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (zone[clock][middle]! <= inTable) low = middle;
    else high = middle;
  }
  return { offset: zone.offsets[low]!, end: zone.starts[low + 1]! + (time - inTable) };
}
