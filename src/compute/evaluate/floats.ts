// Doubles, by IEEE 754.
import { type DataType, FLOAT64 } from '../../../io/table/types.js';
import { flat, newVector, type Vector } from '../../../io/table/vector.js';
import { loops, operand, validInAll } from '../loops.js';
import { constantOf } from './values.js';

/** As in assembly/arithmetic.ts. */
const BINARY = { add: 0, sub: 1, mul: 2, mod: 3, div: 4, pow: 5, atan2: 6, floorDiv: 7 };
const UNARY = {
  neg: 0,
  abs: 1,
  floor: 2,
  ceil: 3,
  sqrt: 4,
  ln: 5,
  exp: 6,
  single: 7,
  sign: 8,
  log10: 9,
  log2: 10,
  sin: 11,
  cos: 12,
  tan: 13,
  asin: 14,
  acos: 15,
  atan: 16,
};
export type Binary = keyof typeof BINARY;
export type Unary = keyof typeof UNARY;

export function onDoubles(operation: Binary, a: Vector, b: Vector | number): Vector {
  const other = typeof b === 'number' ? constantOf(FLOAT64, b, a.count) : b;
  const made = newVector(FLOAT64, a.count, validInAll([a, other]));
  loops().onDoubles(BINARY[operation], operand(a), operand(other), a.count, made.at);
  return made;
}

export function ofDoubles(operation: Unary, x: Vector, type: DataType = FLOAT64): Vector {
  const made = newVector(type, x.count, x.valid);
  loops().ofDoubles(UNARY[operation], flat(x).at, x.count, made.at);
  return made;
}

/** The nearest float to each whole number of units. */
export function unitsAsFloats(x: Vector, type: DataType = FLOAT64): Vector {
  const made = newVector(type, x.count, x.valid);
  loops().integersToDoubles(flat(x).at, x.lane === 'wide', type.kind === 'float32', x.count, made.at);
  return made;
}
