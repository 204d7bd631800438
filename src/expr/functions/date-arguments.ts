// The arguments that the functions of dates share.
import { DATE, type DataType, INT64, isMoment, TIMESTAMP, TIMESTAMP_NS } from '../../../io/table/types.js';
import { quoted } from '../../../io/wording.js';
import { constantText, convert, expectMoment, expectNumber, fault } from '../coerce.js';
import { retype } from '../literals.js';
import type { Typed } from '../tree.js';
import { parseUnit, type Unit } from '../units.js';
import { checkZone } from '../zones.js';

export const SECONDS: DataType = { kind: 'timestamp', unit: 's', zone: null };

/** Fixed text is a date, or a timestamp if it has a time of day. */
export function asMoment(node: Typed): Typed {
  if (node.kind === 'cast' && node.args[0].kind === 'literal' && isMoment(node.type))
    return retype(node.args[0], node.type) ?? node;
  if (node.kind !== 'literal' || typeof node.value !== 'string') return expectMoment(node);
  const found = node.value.includes(':') ? (retype(node, TIMESTAMP) ?? retype(node, TIMESTAMP_NS)) : retype(node, DATE);
  if (found) return found;
  throw fault(`${quoted(node.value)} is not a date or a timestamp such as '2024-01-31 08:30:00'`);
}

/** A date stands for its midnight. */
export function asTimestamp(node: Typed): Typed {
  const x = asMoment(node);
  return x.type.kind === 'date' ? convert(x, TIMESTAMP) : x;
}

/** Any number will do if it is whole, which for a column is found out row by row. */
export function asWhole(node: Typed): Typed {
  const whole = convert(expectNumber(node), INT64);
  if (node.kind === 'literal' && whole.kind !== 'literal') throw fault('it needs a whole number that fits in int64');
  return whole;
}

/** These are a call's last argument. */
export const unitIn = (args: readonly Typed[]): Unit =>
  parseUnit(constantText(args.at(-1)!, "the unit comes last, as in dateAdd(moment, 1, 'd'), and"));
export const zoneIn = (args: readonly Typed[]): string => checkZone(constantText(args.at(-1)!, 'the zone'));
