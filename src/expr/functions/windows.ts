import { constantNumber } from '../coerce.js';
import type { TypedCall } from '../tree.js';
import { CARRIED } from './carried.js';
import type { Window } from './definition.js';
import { OPERATORS } from './operators.js';
import { MAX_ROWS, ROLLING, real } from './rolling.js';

export const offsetOf = ({ args: [, n] }: Pick<TypedCall, 'args'>): number =>
  n ? constantNumber(n, 'the offset', -MAX_ROWS, MAX_ROWS) : 1;

const shift: Window<'same'> = {
  kind: 'window',
  params: 'x, n?',
  doc: 'The value `n` rows earlier (1 by default), or later if `n` is negative',
  returns: 'same',
  vector: 'shift',
  check(args) {
    offsetOf({ args });
    return { args, type: args[0]!.type };
  },
  reach: (call) => ({ kind: offsetOf(call) < 0 ? 'after' : 'before', rows: Math.abs(offsetOf(call)) }),
  sql: ([x], { call, over }) => `${offsetOf(call) < 0 ? 'lead' : 'lag'}(${x}, ${Math.abs(offsetOf(call))}) ${over('')}`,
};

export const WINDOWS = {
  ...CARRIED,
  shift,
  diff: {
    ...shift,
    doc: '`x - shift(x, n)`',
    vector: 'diff',
    check([x, ...rest]) {
      const { args, type } = OPERATORS.sub.check([x!, x!]);
      return { args: shift.check([args[0]!, ...rest]).args, type };
    },
    sql(args, context) {
      const { call } = context;
      return OPERATORS.sub.sql([args[0]!, shift.sql(args, context)], { ...call, args: [call.args[0]!, call.args[0]!] });
    },
  } satisfies Window<'same'>,
  pctChange: {
    ...shift,
    doc: '`x / shift(x, n) - 1`, as a float64',
    returns: 'number',
    vector: 'pctChange',
    check: ([x, ...rest]) => shift.check([real(x!).x, ...rest]),
    sql: (args, context) => `(${args[0]} / ${shift.sql(args, context)} - 1)`,
  } satisfies Window<'number'>,
  ...ROLLING,
};
