import type { Goal } from '../lower/goal.js';
import { Delayed } from './delayed.js';

/** The method by which a collection says how `compute` gets its result. */
export const TO_GOAL: unique symbol = Symbol('toGoal');

interface Collection {
  [TO_GOAL](): Goal<unknown>;
}

export function goalOf(value: unknown): Goal<unknown> | undefined {
  return value instanceof Delayed ? value.goal : (value as Partial<Collection> | null | undefined)?.[TO_GOAL]?.();
}

type Leaf =
  | Date
  | RegExp
  | ArrayBufferView
  | ReadonlySet<unknown>
  | { readonly numRows: number }
  | ((...args: never[]) => unknown);

/** `T` with each lazy value in it replaced by its result. */
export type Computed<T> = T extends { compute(): Promise<infer Result> }
  ? Result
  : T extends Leaf
    ? T
    : T extends ReadonlyMap<infer Key, infer Item>
      ? Map<Key, Computed<Item>>
      : T extends object
        ? { -readonly [Key in keyof T]: Computed<T[Key]> }
        : T;
