// CSV and JSON to partitions.
import { reclaim } from '../../../io/reclaim.js';
import { type Allocate, sharedBytes } from '../../../io/table/column.js';
import { BlockReader, type Cut, type TextFile } from '../../../io/text/split.js';
import { isSeekable } from '../../../io/text/stream.js';
import { keysMayMatch } from '../../expr/bounds.js';
import { local, type Task, task } from '../../graph/task.js';
import type { CsvScan, JsonlScan } from '../../plan/nodes.js';
import type { Computation } from '../../runtime/computation.js';
import type { CutOp, CutRef, Source, TextPiece } from '../../worker/ops.js';
import { type Chain, chainFrom } from '../chain.js';
import { packFiles } from './packing.js';

/** Bytes of a file between two cuts, or a block that a task takes from a stream. */
type Range = { readonly text: TextFile; readonly size: number } & (
  | { readonly from: Cut | Task; readonly to: Cut | Task }
  | { readonly block: Task }
);

function refer(cut: Cut | Task, deps: Task[]): CutRef {
  return 'key' in cut ? deps.push(cut) - 1 : cut;
}

/** Each cut is a small task that scans on from the last, just ahead of the reads, so the disk is read only once. */
function cutRanges(text: TextFile, targets: readonly number[], size: number): Range[] {
  const { file, dialect } = text;
  let from: Cut | Task = text.data;
  return targets.map((target, i) => {
    const deps: Task[] = [];
    const op: CutOp = { kind: 'cut', file, dialect, from: refer(from, deps), target };
    const to =
      i === targets.length - 1
        ? { offset: text.size, line: 0 }
        : task({ step: 'split', partition: i, op, deps, role: 'read' });
    const range = { text, size, from, to };
    from = to;
    return range;
  });
}

/** Fresh shared memory costs a fault for each page and a collection to free, so a block's serves a later block too. */
function recycler(): { take: Allocate; giveBack(bytes: Uint8Array): void } {
  let spare: ArrayBufferLike | undefined;
  return {
    take(size) {
      if (!spare || spare.byteLength < size || size === 0) return sharedBytes(size + (size >> 6)).subarray(0, size);
      const bytes = new Uint8Array(spare, 0, size);
      spare = undefined;
      return bytes;
    },
    giveBack({ buffer }) {
      const [kept, dropped] = buffer.byteLength > (spare?.byteLength ?? 0) ? [buffer, spare] : [spare, buffer];
      spare = kept;
      if (dropped) setImmediate(reclaim, dropped.byteLength);
    },
  };
}

/** A stream can only be unpacked in order, which the calling thread does while the workers decode its blocks. */
function streamRanges(
  text: TextFile,
  targets: readonly number[],
  size: number,
  memory: ReturnType<typeof recycler>,
  computation: Computation | undefined,
): Range[] {
  const reader = new BlockReader(text, targets, memory.take);
  void computation?.ended.then(() => reader.close());
  return targets.map((_, partition) => {
    let body: Uint8Array | undefined;
    const op = local(async () => {
      const { bytes, ...start } = await reader.block(partition);
      body = bytes;
      return { body, value: start, recycled: true };
    });
    const block = task({ step: 'unpack', partition, op, deps: [], role: 'read' });
    const freed = (): void => {
      if (body) memory.giveBack(body);
      body = undefined;
    };
    computation?.watch(block, { freed });
    return { text, size, block };
  });
}

export function lowerText(scan: CsvScan | JsonlScan, defaultSize: number, computation?: Computation): Chain[] {
  const memory = recycler();
  const { table, schema, conditions = [], blockSize = defaultSize } = scan;
  const ranges = table.files.flatMap((text) => {
    const count = Math.max(1, Math.ceil((text.size - text.data.offset) / blockSize));
    const size = (text.size - text.data.offset) / count;
    const targets = Array.from({ length: count }, (_, i) => text.data.offset + Math.round(size * (i + 1)));
    return count === 1 || isSeekable(text.coding)
      ? cutRanges(text, targets, size)
      : streamRanges(text, targets, size, memory, computation);
  });
  return packFiles(ranges, table.files.length, (range) => range.size, blockSize).map((all) => {
    // A file that is skipped still counts towards its partition, so a filter never changes the partitions.
    const group = all.filter(({ text }) => conditions.every((condition) => keysMayMatch(condition, text.keys ?? [])));
    const deps: Task[] = [];
    const pieces = group.map(
      (range): TextPiece =>
        'block' in range
          ? { text: range.text, block: deps.push(range.block) - 1 }
          : { text: range.text, from: refer(range.from, deps), to: refer(range.to, deps) },
    );
    const source = { kind: scan.kind, format: table.format, schema, pieces } as Source;
    return {
      ...chainFrom(source, scan.kind === 'csv' ? 'readCsv' : (scan.table.format.reader ?? 'readJsonl'), deps),
      inputBytes: group.reduce((sum, { size }) => sum + size, 0),
      reads: !('block' in all[0]!),
    };
  });
}
