// What the vector form of a function is. It must agree with the function's SQL on every value, and fail on the same rows.
import { DdfError } from '../../../io/errors.js';
import type { Pool } from '../../../io/table/pool.js';
import { laneOf, type Vector } from '../../../io/table/vector.js';
import { printable } from '../../../io/wording.js';
import type { Typed, TypedCall, TypedCast } from '../../expr/tree.js';

/** Each argument is flat or a constant, and not all are constants. */
export type Run = (args: readonly Vector[]) => Vector;

export interface Form<Node extends TypedCall | TypedCast = TypedCall> {
  /** By default it takes any call that has no boxed type. */
  takes?(node: Node): boolean;
  /** The arguments that it must be given as vectors, if not all. */
  reads?(node: Node): readonly Typed[];
  /** Called once for each place where it is used. `pool` lasts as long as what it returns. */
  prepare(node: Node, pool: Pool): Run;
}

export const hasNoBoxes = (node: TypedCall | TypedCast): boolean =>
  [node, ...node.args].every(({ type }) => laneOf(type) !== 'boxed');

/** A row's value cannot be computed. Whoever knows the step makes the user's error of it. */
export class RowFailure extends Error {
  constructor(
    reason: string,
    readonly isOverflow = false,
    readonly remedy = 'Cast the values to float64 or to a wider decimal first.',
  ) {
    super(reason);
  }

  inStep(step: string): DdfError {
    const reason = printable(this.message.replaceAll('\n', ' ').replaceAll('\0', '\\0'));
    if (!this.isOverflow) return new DdfError('EVALUATION_FAILED', `${step}: ${reason}.`);
    return new DdfError('VALUE_OUT_OF_RANGE', `${step}: overflow (${reason}).`, { remedy: this.remedy });
  }
}

export const overflow = (reason: string, remedy?: string): RowFailure => new RowFailure(reason, true, remedy);

export const failingAs =
  (step: string) =>
  (error: unknown): never => {
    throw error instanceof RowFailure ? error.inStep(step) : error;
  };
