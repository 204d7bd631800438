// Between instants and the wall clock of a zone.
import { floorDivide } from '../../../io/table/scalars.js';
import { nanosPerTick } from '../../../io/table/stored.js';
import { type DataType, typeName } from '../../../io/table/types.js';
import { wide } from '../calendar.js';
import { fault } from '../coerce.js';
import { as, rescale } from '../sql-text.js';
import { offsetSql } from '../zone-sql.js';
import { spanAt, zoneOf } from '../zones.js';
import { asTimestamp, SECONDS, zoneIn } from './date-arguments.js';
import { type Scalar, scalar } from './definition.js';

export const ticksPerSecond = (type: DataType): bigint => nanosPerTick(SECONDS) / nanosPerTick(type);

function shifting(params: string, doc: string, clock: 'starts' | 'walls'): Scalar<'date'> {
  const sign = clock === 'starts' ? 1n : -1n;
  return scalar({
    params,
    doc,
    returns: 'date',
    vector: 'shiftZone',
    check(args) {
      const x = asTimestamp(args[0]!);
      const given = x.type as DataType & { kind: 'timestamp' };
      zoneIn(args);
      if (clock === 'walls' && given.zone !== null)
        throw fault(
          `a ${typeName(given)} is an instant already. Use toLocal for its wall clock, or cast it to timestamp`,
        );
      return { args: [x, args[1]!], type: { ...given, zone: clock === 'walls' ? 'UTC' : null } };
    },
    fold([x], { args, type }) {
      const { offset } = spanAt(zoneOf(zoneIn(args)), clock, Number(floorDivide(x!, ticksPerSecond(type))));
      return x! + sign * BigInt(offset) * ticksPerSecond(type);
    },
    sql([x], { args, type }) {
      const offset = offsetSql(zoneOf(zoneIn(args)), clock, rescale(wide(x!), type, SECONDS));
      return as(`${wide(x!)} + ${offset} * ${sign * ticksPerSecond(type)}`, type);
    },
  });
}

export const ZONES = {
  toLocal: shifting('instant, zone', 'What the clocks of a [zone](dates.md#zones) showed, as a `timestamp`', 'starts'),
  fromLocal: shifting(
    'timestamp, zone',
    'The instant at which the clocks of a zone showed it: the earlier if they did twice, and the later if they skipped it',
    'walls',
  ),
};
