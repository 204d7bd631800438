// Cuts partitions into slices, ahead of a step that makes much more of each row.
import { DdfError } from '../../io/errors.js';
import { namesOf, type Schema } from '../../io/table/types.js';
import { grouped } from '../../io/wording.js';
import type { Task } from '../graph/task.js';
import { MAX_PARTITIONS } from '../plan/memory.js';
import type { GraphBuilder } from './builder.js';
import { type Chain, extend, fromTasks, resumed } from './chain.js';

export interface Growth {
  /** The user's name for the step. */
  readonly label: string;
  /** Each row becomes so many, each of which has the columns `repeated` and so many bytes more. */
  readonly times: number;
  readonly repeated: Schema;
  readonly added: number;
}

/** Partitions are cut if one would come to more than `limit` blocks, and then into slices of about `target`. */
export const BLOCKS = { limit: 4, target: 2 };
const SAMPLE = 3;

interface Measured {
  readonly task: Task;
  readonly rows: number;
  /** How many blocks it will come to. */
  readonly blocks: number;
}

export function checkPartitionCount(label: string, count: number): void {
  if (count <= MAX_PARTITIONS) return;
  throw new DdfError(
    'LIMIT_EXCEEDED',
    `${label}: the result would have ${grouped(count)} partitions, and the most is ${grouped(MAX_PARTITIONS)}.`,
    { remedy: 'Filter the rows or drop columns first.' },
  );
}

/** The same rows in the same order. It runs a few partitions to see, and all of them only if those must be cut. */
export async function inSlices(
  graph: GraphBuilder,
  parts: readonly Chain[],
  schema: Schema,
  { label, times, repeated, added }: Growth,
): Promise<{ parts: Chain[]; areCut: boolean }> {
  const [found, names] = [new Map<number, Measured>(), namesOf(repeated)];
  const measure = async (i: number): Promise<void> => {
    const task = graph.seal(parts[i]!, i);
    graph.claim(task);
    const chain = extend(fromTasks([task], schema), '', { kind: 'select', from: names, to: names }, { kind: 'weigh' });
    const scales = graph.seal(chain, i, { kind: 'count' }, 'weigh');
    const [own, weight] = await graph.run([task, scales]);
    const rows = own!.rows ?? 0;
    const bytes = times * ((weight!.value as number) + rows * added);
    found.set(i, { task, rows, blocks: bytes / graph.computation.budget.blockSize });
    graph.drop(scales);
  };
  const count = Math.min(SAMPLE, parts.length);
  await Promise.all(Array.from({ length: count }, (_, i) => measure(Math.floor(((i + 0.5) * parts.length) / count))));
  const seen = [...found.values()];
  if (seen.some(({ blocks }) => blocks > BLOCKS.limit) || seen.every(({ rows }) => rows === 0))
    await Promise.all([...parts.keys()].filter((i) => !found.has(i)).map(measure));
  const piecesOf = ({ rows, blocks }: Measured): number =>
    blocks > BLOCKS.limit ? Math.min(rows, Math.ceil(blocks / BLOCKS.target)) : 1;
  checkPartitionCount(
    label,
    [...found.values()].reduce((sum, part) => sum + piecesOf(part), 0),
  );
  const cut = parts.flatMap((chain, i) => {
    const part = found.get(i);
    if (!part) return chain;
    const [{ task, rows }, pieces] = [part, piecesOf(part)];
    if (pieces === 1) return resumed(task, schema, rows);
    const startOf = (piece: number): number => Math.floor((piece * rows) / pieces);
    return Array.from({ length: pieces }, (_, piece): Chain => {
      if (piece > 0) graph.claim(task);
      const cuts = [{ kind: 'slice', start: startOf(piece), end: startOf(piece + 1) }] as const;
      return { ...fromTasks([task], schema), source: { kind: 'inputs', schema, count: 1, cuts }, reads: true };
    });
  });
  return { parts: cut, areCut: cut.length > parts.length };
}
