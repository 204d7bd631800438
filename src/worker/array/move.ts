// Blocks from parts of other blocks.
import { type Block, type Dtype, eachRow, newBlock, positionsIn, type Shape, startsOf, stridesOf } from './block.js';

/** Along one axis: `count` values of the blocks at position `source`, from `from` by `step`. -1 is no block. */
export type Run = readonly [source: number, from: number, step: number, count: number];

function copy(
  to: Block['data'],
  from: Block['data'],
  shape: Shape,
  starts: readonly [number, number],
  strides: [Shape, Shape],
): void {
  eachRow(shape, strides, (at, count, [, step]) => {
    const [target, source] = [starts[0] + at[0]!, starts[1] + at[1]!];
    if (step === 1 && count > 32) to.set(from.subarray(source, source + count), target);
    else for (let i = 0; i < count; i++) to[target + i] = from[source + i * step!]!;
  });
}

/** `blocks` fill `grid`. The result has each axis's runs end to end, and is then given `shape`, of the same size. */
export function gather(
  _: unknown,
  __: unknown,
  blocks: readonly Block[],
  {
    grid,
    runs,
    dtype,
    shape,
    fill,
  }: { grid: Shape; runs: readonly (readonly Run[])[]; dtype: Dtype; shape: Shape; fill: number },
): Block {
  const { data } = newBlock(dtype, shape);
  if (!Object.is(fill, 0)) data.fill(fill);
  const starts = runs.map((list) => startsOf(list.map(([, , , count]) => count)));
  const [strides, gridStrides] = [stridesOf(starts.map((sums) => sums.at(-1)!)), stridesOf(grid)];
  const dot = (values: Shape, weights: Shape): number =>
    values.reduce((sum, value, axis) => sum + value * weights[axis]!, 0);
  for (const position of positionsIn(runs.map((list) => list.length))) {
    const [sources, froms, steps, counts] = [0, 1, 2, 3].map((field) =>
      position.map((i, axis) => runs[axis]![i]![field]!),
    ) as [number[], number[], number[], number[]];
    if (sources.includes(-1)) continue;
    const block = blocks[dot(sources, gridStrides)]!;
    const own = stridesOf(block.shape);
    const target = dot(
      position.map((i, axis) => starts[axis]![i]!),
      strides,
    );
    copy(
      data,
      block.data,
      counts,
      [target, dot(froms, own)],
      [strides, own.map((stride, axis) => stride * steps[axis]!)],
    );
  }
  return { data, shape: [...shape] };
}

export function transpose(_: unknown, __: unknown, block: Block, axes: Shape, dtype: Dtype): Block {
  const [shape, strides] = [block.shape, stridesOf(block.shape)].map((list) => axes.map((axis) => list[axis]!)) as [
    number[],
    number[],
  ];
  const result = newBlock(dtype, shape);
  copy(result.data, block.data, shape, [0, 0], [stridesOf(shape), strides]);
  return result;
}
