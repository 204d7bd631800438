// A block as the body of a task's result: its values and nothing else, so that other threads read them in place.
import { type Allocate, bytesOf } from '../../../io/table/column.js';
import { concatBytes } from '../../../io/table/rearrange.js';
import { type Block, type Data, DTYPES, type Dtype, type Shape, sizeOf } from './block.js';
import type { Formula } from './formula.js';

export interface BlockHeader {
  readonly dtype: Dtype;
  readonly shape: Shape;
}

export const viewOf = (body: Uint8Array, dtype: Dtype): Data =>
  new DTYPES[dtype](body.buffer as ArrayBuffer, body.byteOffset, body.length / DTYPES[dtype].BYTES_PER_ELEMENT);

export function packBlock(block: Formula, allocate: Allocate): Uint8Array {
  const { recipe, dtype, shape } = block;
  if (recipe.kind === 'stored') {
    const bytes = bytesOf(recipe.data);
    // Nothing ever changes a block.
    return bytes.buffer instanceof SharedArrayBuffer ? bytes : concatBytes([bytes], allocate);
  }
  const body = allocate(sizeOf(shape) * DTYPES[dtype].BYTES_PER_ELEMENT);
  block.writeTo(viewOf(body, dtype));
  return body;
}

export function unpackBlock(body: Uint8Array, { dtype, shape }: BlockHeader): Block {
  return { data: viewOf(body.byteOffset % 8 === 0 ? body : new Uint8Array(body), dtype), shape };
}
