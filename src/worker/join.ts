// The table that a join looks its keys up in.
import { type Batch, emptyBatch } from '../../io/table/column.js';
import { scratch } from '../../io/table/scratch.js';
import { Built } from '../compute/join/built.js';
import { builtColumns, Probe } from '../compute/join/probe.js';
import { bodyOf } from '../runtime/body.js';
import { leased } from './cache.js';
import { batchOf, type TaskContext } from './context.js';
import type { JoinStep } from './ops.js';
import { readShuffle } from './shuffle.js';

async function batchesOf({ other, before, after }: JoinStep, context: TaskContext): Promise<Batch[]> {
  const more = async (input?: number): Promise<Batch[]> =>
    input === undefined ? [] : [await batchOf(context.inputs[input]!, other.schema)];
  if (other.kind === 'shuffle')
    return [...(await more(before)), ...(await readShuffle(other, context)), ...(await more(after))];
  const batches = [emptyBatch(other.schema)];
  for (const input of context.inputs.slice(other.input, other.input + other.count)) {
    batches.push(await batchOf(input, other.schema));
    context.used(input.size ?? 0);
  }
  return batches;
}

export async function probeOf(step: JoinStep, context: TaskContext): Promise<Probe> {
  const { other, marks } = step;
  async function build(): Promise<Built> {
    const release = scratch.mark();
    const built = new Built(await batchesOf(step, context), step.keys, builtColumns(step), step.nearest);
    release();
    context.meter?.count(step, { tables: 1, built: built.length });
    return built;
  }
  const id = other.kind === 'inputs' ? other.id : undefined;
  const built = id === undefined ? scratch.own(await build()) : await leased(id, context.tableRoom, build);
  if (marks !== 'give')
    return new Probe(step, built, marks === undefined ? marks : await bodyOf(context.inputs[marks]!));
  return new Probe(step, built, (bits) => {
    context.said!.value = bits;
  });
}
