// The functions that work value by value.

/** `whole` keeps integers whole, as `int64`. */
type Gives = 'whole' | 'float' | 'bool';
type Entry = readonly [Gives, (a: number, b: number, c: number) => number];

export const UNARY = {
  neg: ['whole', (a) => -a],
  abs: ['whole', Math.abs],
  floor: ['whole', Math.floor],
  ceil: ['whole', Math.ceil],
  round: ['whole', (a) => Math.sign(a) * Math.round(Math.abs(a))],
  sqrt: ['float', Math.sqrt],
  exp: ['float', Math.exp],
  ln: ['float', Math.log],
  sin: ['float', Math.sin],
  cos: ['float', Math.cos],
  tan: ['float', Math.tan],
  asin: ['float', Math.asin],
  acos: ['float', Math.acos],
  atan: ['float', Math.atan],
  tanh: ['float', Math.tanh],
  not: ['bool', (a) => Number(a === 0)],
  isNaN: ['bool', (a) => Number(Number.isNaN(a))],
} as const satisfies Record<string, Entry>;

export const BINARY = {
  add: ['whole', (a, b) => a + b],
  sub: ['whole', (a, b) => a - b],
  mul: ['whole', (a, b) => a * b],
  mod: ['whole', (a, b) => a % b],
  div: ['float', (a, b) => a / b],
  pow: ['float', Math.pow],
  eq: ['bool', (a, b) => Number(a === b)],
  ne: ['bool', (a, b) => Number(a !== b)],
  lt: ['bool', (a, b) => Number(a < b)],
  le: ['bool', (a, b) => Number(a <= b)],
  gt: ['bool', (a, b) => Number(a > b)],
  ge: ['bool', (a, b) => Number(a >= b)],
  and: ['bool', (a, b) => Number(a !== 0 && b !== 0)],
  or: ['bool', (a, b) => Number(a !== 0 || b !== 0)],
} as const satisfies Record<string, Entry>;

export const FUNCTIONS: Readonly<Record<keyof typeof UNARY | keyof typeof BINARY | 'where', Entry>> = {
  ...UNARY,
  ...BINARY,
  where: ['whole', (a, b, c) => (a !== 0 ? b : c)],
};
