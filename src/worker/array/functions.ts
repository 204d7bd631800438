// The functions that work value by value. Their loops are in loops.ts.

/** `whole` keeps integers whole, as `int64`. */
type Gives = 'whole' | 'float' | 'bool';
/** The cost is about how many additions take as long. */
type Entry = readonly [gives: Gives, cost: number];

/** Of a function that is a call for each value. */
export const SLOW = 24;

export const UNARY = {
  neg: ['whole', 1],
  abs: ['whole', 1],
  floor: ['whole', 1],
  ceil: ['whole', 1],
  round: ['whole', 2],
  sqrt: ['float', 4],
  exp: ['float', SLOW],
  ln: ['float', SLOW],
  sin: ['float', SLOW],
  cos: ['float', SLOW],
  tan: ['float', SLOW],
  asin: ['float', SLOW],
  acos: ['float', SLOW],
  atan: ['float', SLOW],
  tanh: ['float', SLOW],
  not: ['bool', 1],
  isNaN: ['bool', 1],
} as const satisfies Record<string, Entry>;

export const BINARY = {
  add: ['whole', 1],
  sub: ['whole', 1],
  mul: ['whole', 1],
  mod: ['whole', SLOW],
  div: ['float', 2],
  pow: ['float', SLOW],
  eq: ['bool', 1],
  ne: ['bool', 1],
  lt: ['bool', 1],
  le: ['bool', 1],
  gt: ['bool', 1],
  ge: ['bool', 1],
  and: ['bool', 1],
  or: ['bool', 1],
} as const satisfies Record<string, Entry>;

export type FunctionName = keyof typeof UNARY | keyof typeof BINARY | 'where';

export const FUNCTIONS: Readonly<Record<FunctionName, Entry>> = { ...UNARY, ...BINARY, where: ['whole', 1] };
