import { executeOne } from '../lower/execute.js';
import type { Goal } from '../lower/goal.js';
import { checkOptions } from '../runtime/arguments.js';
import { RUN_OPTIONS, type RunOptions } from '../runtime/engine.js';

/** A result that has not been computed. `compute` runs several as one graph. */
export class Delayed<T> {
  /** @internal */
  readonly goal: Goal<T>;
  /** @internal Whether it is the one value of its plan, and so can be one of a function's `args`. */
  readonly isValue: boolean;

  /** @internal */
  constructor(goal: Goal<T>, isValue = false) {
    this.goal = goal;
    this.isValue = isValue;
  }

  async compute(options: RunOptions = {}): Promise<T> {
    checkOptions('compute', options, RUN_OPTIONS);
    return executeOne(this.goal, options);
  }
}
