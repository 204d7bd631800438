// Choosing and counting by comparisons.
import { scratch } from '../../../io/table/scratch.js';
import { INT64, isFloat } from '../../../io/table/types.js';
import { bothValid, flat, narrowed, Vector } from '../../../io/table/vector.js';
import { joinFlags, loops, validInAll } from '../loops.js';
import { compared, type Relation } from './exact.js';
import type { Form } from './form.js';
import { blended } from './logic.js';
import { constantOf } from './values.js';

/** The flags of the rows where `other` is there, and lies on that side of `best`. */
const beyond = (side: Relation, best: Vector, other: Vector): number =>
  bothValid(compared(side, other, best), other.valid, best.count);

const extreme: Form = {
  prepare:
    ({ fn }) =>
    (args) => {
      const better = (best: Vector, other: Vector): Vector => {
        const wins = beyond(fn === 'greatest' ? 'gt' : 'lt', best, other);
        return blended(best.valid ? joinFlags('orNot', wins, best.valid, best.count) : wins, other, best);
      };
      return narrowed(flat(args.reduce(better)));
    },
};

const clip: Form = {
  prepare:
    ({ type }) =>
    (args) => {
      const [x, low, high] = args as [Vector, Vector, Vector];
      const { count } = x;
      const unlessNan = (flags: number, y: Vector): number =>
        isFloat(type) ? joinFlags('and', flags, compared('ne', y, constantOf(type, Number.NaN, count)), count) : flags;
      const raised = blended(unlessNan(beyond('gt', x, low), low), low.withValid(0), x.withValid(0));
      const made = blended(unlessNan(beyond('lt', raised, high), x), high.withValid(0), raised);
      return narrowed(made.withValid(x.valid));
    },
};

const bucket: Form = {
  prepare: () => (args) => {
    const [x, ...edges] = args as [Vector, ...Vector[]];
    const made = new Vector(INT64, 'long', x.count, scratch.filled(8 * x.count), validInAll(args));
    for (const edge of edges) {
      const release = scratch.mark();
      loops().addFlags(compared('ge', x, edge), x.count, made.at);
      release();
    }
    return made;
  },
};

export const BOUNDING_FORMS = { extreme, clip, bucket };
