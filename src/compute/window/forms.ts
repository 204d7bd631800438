// The vector forms of windows, under the names that the table of functions gives.
import { scratch } from '../../../io/table/scratch.js';
import { FLOAT64 } from '../../../io/table/types.js';
import { gatherOrNull, laneOf, type Vector } from '../../../io/table/vector.js';
import type { Window } from '../../expr/functions/definition.js';
import { definitionOf } from '../../expr/functions/index.js';
import { offsetOf } from '../../expr/functions/windows.js';
import type { TypedCall } from '../../expr/tree.js';
import { NUMBER_FORMS } from '../evaluate/numbers.js';
import { constantOf } from '../evaluate/values.js';
import { loops } from '../loops.js';
import { CARRIED_FORMS } from './carried.js';
import type { WindowForm } from './form.js';
import { FRAME_FORMS } from './frames.js';

const shift: WindowForm = {
  compute(call, { count, starts, groups, argument }) {
    const earlier = scratch.reserve(4 * count);
    loops().shiftedRows(starts, groups, BigInt(offsetOf(call)), earlier);
    return gatherOrNull(argument(0), earlier, count);
  },
};

/** An operator on two vectors that have the type of the call's first argument. */
function operate(fn: string, { args: [x], type }: TypedCall, a: Vector, b: Vector): Vector {
  const operation = { kind: 'call', fn, args: [x!, x!], type } as const;
  return NUMBER_FORMS[fn === 'div' ? 'division' : 'arithmetic'].prepare(operation, scratch)([a, b]);
}

const diff: WindowForm = {
  compute: (call, rows) => operate('sub', call, rows.argument(0), shift.compute(call, rows)),
};

const pctChange: WindowForm = {
  compute(call, rows) {
    const ratio = operate('div', call, rows.argument(0), shift.compute(call, rows));
    return operate('sub', call, ratio, constantOf(FLOAT64, 1, rows.count));
  },
};

const FORMS: Record<string, WindowForm> = { ...FRAME_FORMS, ...CARRIED_FORMS, shift, diff, pctChange };

/** Undefined for a call that only its SQL can compute. Nested values can be moved, but not compared. */
export function windowFormOf({ fn, type }: TypedCall): WindowForm | undefined {
  const form = FORMS[(definitionOf(fn) as Window).vector ?? ''];
  return form === shift || form === FORMS.fill || laneOf(type) !== 'boxed' ? form : undefined;
}
