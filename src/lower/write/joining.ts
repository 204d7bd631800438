// Whether a Parquet write joins the rows of several partitions, and how few must be for that.
import { indexOf } from '../../plan/index-of.js';
import type { Plan } from '../../plan/nodes.js';
import { nodesOf } from '../../plan/walk.js';
import type { Hold } from '../../worker/write-ops.js';
import { includesIndex } from '../layout.js';
import { FEW_FILES } from '../scan/packing.js';
import { filesOf } from '../scan/subject.js';
import type { Write } from './job.js';

/** Rows are joined within runs of so many partitions, which bounds what must be known and read for one file. */
export const MAX_JOINED = 1024;

const MIN_CHUNK_BYTES = 2 ** 12;

/** Steps that may leave a partition with few of its rows. */
const THINNING: readonly Plan['kind'][] = ['filter', 'sample', 'merge', 'distinct', 'map', 'userSql'];

/** With those that a persisted frame came from, in its place. */
const stepsOf = (plan: Plan): Plan[] =>
  nodesOf([plan]).flatMap((node) => (node.kind === 'memory' && node.origin ? stepsOf(node.origin) : node));

function choosesPartitions(node: Plan): boolean {
  if (node.kind === 'memory') return node.parts.length > 1;
  if (node.kind === 'aggregate') return node.splitOut !== undefined;
  if ('blockSize' in node) return node.blockSize !== undefined;
  return ['repartition', 'partitions', 'setIndex', 'works'].includes(node.kind);
}

/** Whether the partitions may be small although the user did not make them so. */
function mayBeSmall(plan: Plan): boolean {
  const steps = stepsOf(plan);
  if (indexOf(plan) !== null || steps.some(choosesPartitions)) return false;
  const inputs = steps.reduce(
    (sum, node) => sum + ('table' in node || 'files' in node ? filesOf(node).length : Number(node.inputs.length === 0)),
    0,
  );
  return inputs > FEW_FILES || steps.some(({ kind }) => THINNING.includes(kind));
}

function isSortedBy(plan: Plan, keys: readonly string[]): boolean {
  if (plan.kind === 'filter') return isSortedBy(plan.inputs[0], keys);
  return plan.kind === 'sort' && keys.every((key) => plan.by.slice(0, keys.length).some(({ name }) => name === key));
}

/** Undefined if each partition is written by itself. */
export function holdFor(write: Write, partitions: number, blockSize: number): Hold | undefined {
  const { plan, format, partitionBy, checkpoint, keepPartitions } = write;
  if (format.kind !== 'parquet' || checkpoint !== undefined || keepPartitions || partitions < 2) return undefined;
  if (partitionBy.length === 0)
    return mayBeSmall(plan) ? { below: blockSize / 4, onlyEnds: false, chunkBytes: blockSize } : undefined;
  if (includesIndex(plan, partitionBy)) return undefined;
  // A task wants half a block in all from the partitions, and reads whole chunks of each.
  const chunkBytes = Math.max(MIN_CHUNK_BYTES, blockSize / 3 / Math.min(partitions, MAX_JOINED));
  return { below: blockSize / 2, onlyEnds: isSortedBy(plan, partitionBy), chunkBytes };
}
