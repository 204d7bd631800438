// A hash join of two batches. It finds pairs of row numbers from the keys alone, and then gathers each column once.
import { DdfError } from '../../io/errors.js';
import { type Batch, batchBytes, type Column, columnNamed, isValid, nullColumn } from '../../io/table/column.js';
import { convertColumn } from '../../io/table/convert.js';
import { type Buckets, bucketRows, Groups } from '../../io/table/groups.js';
import { concatColumns, takeColumn } from '../../io/table/rearrange.js';
import { scratchArray, scratchScope } from '../../io/table/scratch.js';
import { byteSize, grouped } from '../../io/wording.js';
import { prepared } from './cache.js';
import { batchOf, type TaskContext } from './context.js';
import type { JoinStep } from './ops.js';
import { readShuffle } from './shuffle.js';

interface Built extends Buckets {
  readonly batch: Batch;
  readonly groups: Groups;
}

/** A key that the common type cannot hold equals nothing on the other side, as a null does. */
function keyColumns(batch: Batch, { keys }: JoinStep, side: 'own' | 'other'): Column[] {
  return keys.map((key) => convertColumn(columnNamed(batch, key[side]), key.type, key[side], true));
}

function build(batch: Batch, step: JoinStep): Built {
  const groups = new Groups(keyColumns(batch, step, 'other'), batch.length);
  return { batch, groups, ...bucketRows(groups.ids, groups.firstRows.length) };
}

async function otherSide(step: JoinStep, context: TaskContext): Promise<Built> {
  const { other } = step;
  if (other.kind === 'shuffle') return build(await readShuffle(other, context), step);
  const load = (): Promise<Batch> => batchOf(context.inputs[other.input]!, other.schema);
  if (other.id === undefined) return build(await load(), step);
  return prepared(other.id, () => load().then((batch) => scratchScope(() => build(batch, step), true)));
}

/** The rows of each side, with -1 for none. Those that only the other side has come last, from `ownEnd`. */
function pairRows(batch: Batch, built: Built, step: JoinStep): { own: Int32Array; other: Int32Array; ownEnd: number } {
  const { matches, unmatched, room } = step;
  const { rows, starts, groups } = built;
  const columns = keyColumns(batch, step, 'own');
  const found = groups.find(columns, batch.length);
  for (const column of columns)
    for (let row = 0; column.validity && row < found.length; row++) if (!isValid(column, row)) found[row] = -1;
  const countOf = (group: number): number =>
    group < 0
      ? Number(unmatched.own)
      : matches === 'pairs'
        ? starts[group + 1]! - starts[group]!
        : Number(matches === 'once');
  const matched = new Uint8Array(unmatched.other ? groups.firstRows.length : 0);
  let ownEnd = 0;
  for (let row = 0; row < found.length; row++) {
    ownEnd += countOf(found[row]!);
    if (unmatched.other && found[row]! >= 0) matched[found[row]!] = 1;
  }
  const bytes =
    ownEnd * (batchBytes(batch) / (batch.length || 1) + batchBytes(built.batch) / (built.batch.length || 1));
  if (ownEnd > batch.length && (bytes > room || ownEnd > 2 ** 29)) {
    throw new DdfError(
      'MEMORY_LIMIT',
      `merge: keys repeat on both sides, and one partition would have ${grouped(ownEnd)} rows (${byteSize(bytes)}).`,
      {
        remedy: 'Check the keys, drop duplicates on one side, or raise memoryLimit.',
      },
    );
  }
  const most = ownEnd + (unmatched.other ? built.batch.length : 0);
  const [own, other] = [scratchArray(Int32Array, most), scratchArray(Int32Array, most)];
  let length = 0;
  for (let row = 0; row < found.length; row++) {
    const group = found[row]!;
    for (let i = 0, count = countOf(group); i < count; i++) {
      own[length] = row;
      other[length++] = group < 0 ? -1 : rows[starts[group]! + i]!;
    }
  }
  for (let row = 0; unmatched.other && row < built.batch.length; row++) {
    if (matched[groups.ids[row]!]) continue;
    own[length] = -1;
    other[length++] = row;
  }
  return { own: own.subarray(0, length), other: other.subarray(0, length), ownEnd };
}

export async function join(batch: Batch, step: JoinStep, context: TaskContext): Promise<Batch> {
  const built = await otherSide(step, context);
  const { own, other, ownEnd } = pairRows(batch, built, step);
  const unmoved = own.length === batch.length && own.every((row, i) => row === i);
  const columns = step.outputs.map((output) => {
    const take = (from: Batch, name: string, rows: Int32Array): Column =>
      convertColumn(
        unmoved && from === batch ? columnNamed(from, name) : takeColumn(columnNamed(from, name), rows),
        output.type,
        output.name,
      );
    if (output.own === undefined)
      return output.other === undefined ? nullColumn(output.type, own.length) : take(built.batch, output.other, other);
    if (output.other === undefined || ownEnd === own.length) return take(batch, output.own, own);
    return concatColumns([
      take(batch, output.own, own.subarray(0, ownEnd)),
      take(built.batch, output.other, other.subarray(ownEnd)),
    ]);
  });
  return { names: step.outputs.map(({ name }) => name), columns, length: own.length };
}
