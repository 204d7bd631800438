// Steps that make new values: value by value, by reduction, and by joining arrays of different types.
import { invalid } from '../../io/errors.js';
import { combineTree } from '../delayed/builtins.js';
import { Input } from '../delayed/call.js';
import { TO_WORK } from '../delayed/lazy.js';
import { type Dtype, isWhole, positionsIn, type Shape, sizeOf } from '../worker/array/block.js';
import { FUNCTIONS } from '../worker/array/functions.js';
import type { Reduction } from '../worker/array/reduce.js';
import { arrayCall, blockAt, checkIndex, type Grid, gridOf, shapeOf } from './grid.js';
import { finest, rechunk } from './moving.js';

type Operand = Grid | number;

const dtypeOf = (operand: Operand): Dtype =>
  typeof operand !== 'number' ? operand.dtype : Number.isSafeInteger(operand) ? 'int64' : 'float64';
const widest = (dtypes: readonly Dtype[]): Dtype => (dtypes.every(isWhole) ? 'int64' : 'float64');
const common = (dtypes: readonly Dtype[]): Dtype => (new Set(dtypes).size === 1 ? dtypes[0]! : widest(dtypes));
const shapesText = (grids: readonly Grid[]): string => grids.map(({ chunks }) => `[${shapeOf(chunks)}]`).join(' and ');

/** Shapes are matched from their last axes, and a length of 1 repeats. */
export function apply(name: keyof typeof FUNCTIONS, operands: readonly Operand[]): Grid {
  const grids = operands.filter((operand) => typeof operand !== 'number');
  const rank = Math.max(0, ...grids.map(({ chunks }) => chunks.length));
  const repeats = (lengths: Shape): boolean => shapeOf([lengths])[0] === 1;
  const chunks = Array.from({ length: rank }, (_, axis) => {
    const lists = grids
      .map((grid) => grid.chunks[axis - rank + grid.chunks.length] ?? [1])
      .filter((lengths) => !repeats(lengths));
    if (new Set(shapeOf(lists)).size > 1) throw invalid(`${name}: the shapes ${shapesText(grids)} do not broadcast.`);
    return lists.length > 0 ? finest(lists) : [1];
  });
  const aligned = operands.map((operand) =>
    typeof operand === 'number'
      ? operand
      : rechunk(
          operand,
          operand.chunks.map((own, axis, all) => (repeats(own) ? [1] : chunks[axis + rank - all.length]!)),
        ),
  );
  const [[gives], dtypes] = [FUNCTIONS[name], operands.map(dtypeOf)];
  const isSquare = name === 'pow' && operands[1] === 2;
  const [run, [, cost]] = isSquare ? ['mul', FUNCTIONS.mul] : [name, FUNCTIONS[name]];
  const dtype =
    name === 'where'
      ? common(dtypes.slice(1))
      : gives === 'whole'
        ? widest(dtypes)
        : gives === 'bool'
          ? gives
          : 'float64';
  return gridOf(dtype, chunks, ({ index, partition, shape }) => {
    const inputs = aligned.map((operand) =>
      typeof operand === 'number'
        ? operand
        : blockAt(
            operand,
            operand.chunks.map((own, axis, all) => (own.length === 1 ? 0 : index[axis + rank - all.length]!)),
          ),
    );
    return arrayCall(
      'apply',
      { label: name, partition, fuses: true, cost },
      run,
      isSquare ? [inputs[0], inputs[0]] : inputs,
      dtype,
      shape,
    );
  });
}

export function reduce(grid: Grid, kind: Reduction, axis: number | Shape | undefined, ddof: number): Grid {
  const { chunks } = grid;
  const given = axis === undefined ? [...chunks.keys()] : [axis].flat();
  const axes = [...new Set(given.map((each) => checkIndex(`${kind}: an axis`, each, chunks.length)))];
  const others = [...chunks.keys()].filter((each) => !axes.includes(each));
  const isExtreme = kind === 'min' || kind === 'max';
  if (isExtreme && sizeOf(shapeOf(axes.map((each) => chunks[each]!))) === 0)
    throw invalid(`${kind}: there are no values.`);
  const dtype = isExtreme ? grid.dtype : kind === 'sum' ? widest([grid.dtype]) : 'float64';
  const along = positionsIn(axes.map((each) => chunks[each]!.length));
  return gridOf(
    dtype,
    others.map((each) => chunks[each]!),
    ({ index, partition, shape }) => {
      const states = along.map((position) => {
        const block = blockAt(
          grid,
          chunks.map((_, each) => position[axes.indexOf(each)] ?? index[others.indexOf(each)]!),
        );
        return arrayCall('partial', { label: kind, fuses: true, cost: Infinity }, block, kind, axes, dtype);
      });
      const state = combineTree(states, (inputs) =>
        arrayCall('merge', { label: kind, fuses: inputs.length === 1 }, inputs, kind, dtype),
      );
      return arrayCall('finish', { label: kind, partition, fuses: true }, new Input(state), kind, dtype, shape, ddof);
    },
  );
}

export function cast(grid: Grid, dtype: Dtype): Grid {
  if (grid.dtype === dtype) return grid;
  return gridOf(dtype, grid.chunks, ({ index, partition }) =>
    arrayCall('cast', { label: 'cast', partition, fuses: true, cost: 1 }, blockAt(grid, index), dtype),
  );
}

export function concatenate(grids: readonly Grid[], given: number): Grid {
  const axis = checkIndex('concatenate: axis', given, grids[0]!.chunks.length);
  if (
    new Set(grids.map(({ chunks }) => `${shapeOf(chunks).map((length, each) => (each === axis ? 0 : length))}`)).size >
    1
  )
    throw invalid(`concatenate: the shapes ${shapesText(grids)} differ in more than axis ${axis}.`);
  const dtype = common(grids.map(dtypeOf));
  const shared = grids[0]!.chunks.map((own, each) =>
    each === axis ? own : finest(grids.map(({ chunks }) => chunks[each]!)),
  );
  const filled = grids.filter(({ chunks }) => chunks[axis]![0]! > 0);
  const pieces = (filled.length > 0 ? filled : grids.slice(0, 1)).flatMap((grid) => {
    const aligned = cast(rechunk(grid, shared.with(axis, grid.chunks[axis]!)), dtype);
    return grid.chunks[axis]!.map((length, position) => ({ aligned, length, position }));
  });
  return gridOf(
    dtype,
    shared.with(
      axis,
      pieces.map(({ length }) => length),
    ),
    ({ index }) => {
      const { aligned, position } = pieces[index[axis]!]!;
      return blockAt(aligned, index.with(axis, position))[TO_WORK]();
    },
  );
}
