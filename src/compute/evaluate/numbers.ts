// Arithmetic and rounding, on whichever kind of number the type check has chosen.
import { type DataType, isFloat, typeName } from '../../../io/table/types.js';
import { digitsOf } from '../../../io/table/unify.js';
import { bothValid, flat, narrowed, newVector, slice, type Vector } from '../../../io/table/vector.js';
import type { Scalar } from '../../expr/functions/definition.js';
import { definitionOf } from '../../expr/functions/index.js';
import { placesOf } from '../../expr/functions/math.js';
import type { TypedCall } from '../../expr/tree.js';
import { flagVector, loops } from '../loops.js';
import { compared, divided, exactly, fitting, integer, type Operation, scaled, tenTo } from './exact.js';
import { type Binary, ofDoubles, onDoubles, type Unary, unitsAsFloats } from './floats.js';
import { type Form, overflow, type Run } from './form.js';
import { blended } from './logic.js';
import { toText } from './to-text.js';
import { constantOf, valueAt } from './values.js';

const scaleOf = (type: DataType): number => digitsOf(type).scale;

/** `attempt` gives undefined if some row overflows. The first that does is then found, for the error. */
function checked(call: TypedCall, attempt: (args: readonly Vector[]) => Vector | undefined): Run {
  function culprit(args: readonly Vector[]): readonly Vector[] {
    const { count } = args[0]!;
    if (count === 1) return args;
    const first = args.map((arg) => slice(arg, 0, count >> 1));
    return culprit(attempt(first) ? args.map((arg) => slice(arg, count >> 1, count - (count >> 1))) : first);
  }
  return (args) => {
    const result = attempt(args);
    if (result) return result;
    const values = culprit(args).map((arg) => valueAt(toText(arg), 0) ?? 'null');
    const { symbol } = definitionOf(call.fn) as Scalar;
    const text = symbol ? values.join(` ${symbol} `) : `${call.fn}(${values.join(', ')})`;
    throw overflow(`${text} does not fit in ${typeName(call.type)}`);
  };
}

/** A decimal of fewer than 38 digits has been given enough for any result. */
const within = (type: DataType): ReturnType<typeof fitting> =>
  type.kind === 'decimal' && type.precision < 38 ? (x) => x?.as(type) : fitting(type);

/** Null where the divisor is 0. */
function withoutZeros(divisor: Vector): Vector {
  const zero = constantOf(divisor.type, divisor.lane === 'double' ? 0 : 0n, divisor.count);
  if (divisor.form === 'constant' && Number(valueAt(divisor, 0)) !== 0) return divisor;
  return divisor.withValid(bothValid(divisor.valid, compared('ne', divisor, zero), divisor.count));
}

const arithmetic: Form = {
  prepare(call) {
    const { fn, type, args } = call;
    const second = (b: Vector): Vector => (fn === 'mod' ? withoutZeros(b) : b);
    if (isFloat(type)) return ([a, b]) => onDoubles(fn as Binary, a!, second(b!));
    const factors = args.map((arg) => (fn === 'mul' ? 1n : tenTo(scaleOf(type) - scaleOf(arg.type))));
    const [fits, aligns] = [within(type), fitting({ kind: 'decimal', precision: 38, scale: 0 })];
    return checked(call, (given) => {
      const [a, b] = given.map((x, i) => (factors[i] === 1n ? x : aligns(scaled(x, factors[i]!))));
      return a && b && fits(exactly(fn as Operation, a, second(b)));
    });
  },
};

const division: Form = {
  prepare({ args }) {
    if (isFloat(args[0]!.type)) return ([a, b]) => onDoubles('div', a!, b!);
    const scales = args.map(({ type }) => scaleOf(type));
    const factors = scales.map((scale) => Number(`1e${Math.max(...scales) - scale}`));
    return (given) => {
      const [a, b] = given.map((x, i) => onDoubles('mul', unitsAsFloats(x), factors[i]!));
      return onDoubles('div', a!, b!);
    };
  },
};

const floorDivision: Form = {
  prepare(call) {
    if (isFloat(call.type)) return ([a, b]) => onDoubles('floorDiv', a!, b!);
    const scales = call.args.map(({ type }) => scaleOf(type));
    const [fits, aligns] = [fitting(call.type), fitting({ kind: 'decimal', precision: 38, scale: 0 })];
    return checked(call, (given) => {
      const [a, b] = given.map((x, i) => {
        const factor = tenTo(Math.max(...scales) - scales[i]!);
        return factor === 1n ? x : aligns(scaled(x, factor));
      });
      return a && b && fits(exactly('floorDiv', a, withoutZeros(b)));
    });
  },
};

const signum: Form = {
  prepare({ type }) {
    if (isFloat(type)) return ([x]) => ofDoubles('sign', x!);
    return ([x]) => {
      const [less, zero, more] = [-1n, 0n, 1n].map((n) => constantOf(type, n, x!.count)) as [Vector, Vector, Vector];
      return blended(compared('lt', x!, zero), less, blended(compared('gt', x!, zero), more, zero)).withValid(x!.valid);
    };
  },
};

const floatTest: Form = {
  prepare:
    ({ fn }) =>
    ([x]) => {
      const { type, count, valid } = x!;
      const flags =
        fn === 'isNan'
          ? compared('eq', x!, constantOf(type, Number.NaN, count))
          : compared('lt', ofDoubles('abs', x!), constantOf(type, Infinity, count));
      return flagVector(flags, count, valid);
    },
};

const sign: Form = {
  prepare(call) {
    if (isFloat(call.type)) return ([x]) => ofDoubles(call.fn as Unary, x!);
    const fits = within(call.type);
    return checked(call, ([x]) => {
      const zero = integer(0n, x!);
      const negated = exactly('sub', zero, x!)!;
      return fits(call.fn === 'neg' ? negated : narrowed(blended(compared('lt', x!, zero), negated, x!)));
    });
  },
};

const rounding: Form = {
  reads: ({ args }) => args.slice(0, 1),
  prepare(call) {
    const { fn, type, args } = call;
    const places = placesOf(args[1]);
    if (isFloat(type) && fn !== 'round') return ([x]) => ofDoubles(fn as Unary, x!);
    if (isFloat(type)) {
      const unit = Number(`1e${Math.abs(places)}`);
      return ([x]) => {
        const made = newVector(type, x!.count, x!.valid);
        loops().roundDoubles(flat(x!).at, x!.count, unit, places < 0, made.at);
        return made;
      };
    }
    const [dropped, fits] = [Math.max(0, scaleOf(args[0]!.type) - places), within(type)];
    return checked(call, ([x]) => {
      const whole = dropped > 38 ? exactly('sub', x!, x!)! : divided(fn as Operation, x!, tenTo(dropped));
      return fits(scaled(whole, tenTo(Math.max(0, -places))));
    });
  },
};

const real: Form = {
  prepare:
    ({ fn }) =>
    ([x, y]) =>
      y ? onDoubles(fn as Binary, x!, y) : ofDoubles(fn as Unary, x!),
};

export const NUMBER_FORMS = { arithmetic, division, floorDivision, sign, signum, floatTest, rounding, real };
