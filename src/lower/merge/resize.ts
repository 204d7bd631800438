// A merge promises no partitions, so its sides may be cut anew: into fewer where it reads only narrow columns, and into
// more where it makes rows much wider.
import { type ParquetPiece, rowsInAll, storedBytesInAll } from '../../../io/parquet/piece.js';
import type { JoinStep, Source, Step } from '../../worker/ops.js';
import type { GraphBuilder } from '../builder.js';
import { type Chain, extend, fromTasks, resumed } from '../chain.js';
import { pack } from '../scan/packing.js';
import { BLOCKS } from '../slices.js';
import type { Partitions, Sized } from './pairing.js';

/** So that many workers still have one each. It does not follow the workers, or a job could not resume with others. */
const LEAST_PARTITIONS = 16;

const isRowWise = (step: Step): boolean =>
  ['select', 'filter', 'project', 'keyFilter', 'attach'].includes(step.kind) ||
  (step.kind === 'join' &&
    step.other.kind === 'inputs' &&
    step.other.id !== undefined &&
    step.marks === undefined &&
    !step.unmatched.other &&
    !step.matchedOthers);

type Scanning = Chain & { readonly source: Source & { kind: 'parquet' } };

const isScanning = (chain: Chain): chain is Scanning =>
  chain.source.kind === 'parquet' && chain.owns.length === 0 && chain.steps.every(isRowWise);

function withPieces(chain: Scanning, pieces: readonly ParquetPiece[], ruledOut: number): Chain {
  return { ...chain, source: { ...chain.source, pieces, ruledOut }, inputBytes: storedBytesInAll(pieces) };
}

/** Joins the partitions of one Parquet scan into runs of up to so many rows. */
export function coalesced(parts: readonly Chain[], rows: number): readonly Chain[] {
  const [first] = parts as [Chain];
  // Other steps or another schema, as after a concat or a merge, are other objects. Key filters go by their ids.
  const isAlike = ({ source, steps }: Chain): boolean =>
    source.schema === first.source.schema &&
    steps.length === first.steps.length &&
    steps.every(
      (step, i) => step === first.steps[i] || ('id' in step && step.id === (first.steps[i] as typeof step).id),
    );
  if (!parts.every(isScanning) || !parts.every(isAlike)) return parts;
  const sizeOf = ({ source }: Scanning): number => rowsInAll(source.pieces);
  const most = Math.min(rows, parts.reduce((sum, part) => sum + sizeOf(part), 0) / LEAST_PARTITIONS);
  return pack(parts, sizeOf, 1.1 * most).map((run) =>
    withPieces(
      run[0]!,
      run.flatMap(({ source }) => source.pieces),
      run.reduce((sum, { source }) => sum + source.ruledOut, 0),
    ),
  );
}

/** One that gives the same rows in the same order each time that it is run, with no other effect. */
const isRepeatable = (chain: Chain): boolean =>
  isScanning(chain) || (chain.heldRows !== undefined && chain.steps.every(isRowWise));

function readAgain({ computation }: GraphBuilder, { inputBytes }: Chain, times: number): void {
  if (inputBytes) computation.announce({ type: 'input', bytes: times * inputBytes });
}

const MAX_WEIGHED = 8;

/**
 * The partitions of `flow` after `join`. If one might come to far more than a block, some are first run only to be
 * weighed. Then each is run several times over, and gives a share of its pairs each time, which spreads even one row's.
 */
export async function inShares(
  graph: GraphBuilder,
  flow: Partitions,
  worst: number,
  join: (chain: Chain, share?: JoinStep['share']) => Chain,
): Promise<Chain[]> {
  const { blockSize } = graph.computation.budget;
  if (worst <= 2 * BLOCKS.limit * blockSize) return flow.parts.map((chain) => join(chain));
  const parts = flow.parts.every(isRepeatable) ? flow.parts : await held(graph, flow);
  const count = Math.min(MAX_WEIGHED, parts.length);
  const scales = Array.from({ length: count }, (_, i) => {
    const at = Math.floor(((i + 0.5) * parts.length) / count);
    readAgain(graph, parts[at]!, 1);
    return graph.seal({ ...extend(join(parts[at]!), '', { kind: 'weigh' }), owns: [] }, at, { kind: 'count' }, 'weigh');
  });
  const heaviest = Math.max(...(await graph.run(scales)).map(({ value }) => value as number)) / blockSize;
  for (const task of scales) graph.drop(task);
  if (heaviest <= BLOCKS.limit) return parts.map((chain) => join(chain));
  const of = Math.ceil(heaviest / BLOCKS.target);
  return parts.flatMap((chain) => {
    // Every share must count the same rows.
    const steps = chain.steps.map((step) => (step.kind === 'keyFilter' ? { ...step, isStrict: true } : step));
    readAgain(graph, chain, of - 1);
    for (let more = 1; more < of; more++) for (const owned of chain.owns) graph.claim(owned);
    return Array.from({ length: of }, (_, part) => join({ ...chain, steps }, { part, of }));
  });
}

/** As one partition, if they turn out to be no more than a block. */
export async function joinedIfSmall(graph: GraphBuilder, flow: Sized): Promise<readonly Chain[]> {
  const { blockSize } = graph.computation.budget;
  if (flow.parts.length === 1 || flow.bytes > blockSize / 4) return flow.parts;
  const parts = await held(graph, flow);
  const tasks = parts.flatMap(({ deps }) => deps);
  const bytes = (await graph.run(tasks)).reduce((sum, { size = 0 }) => sum + size, 0);
  return bytes > blockSize ? parts : [fromTasks(tasks, flow.schema)];
}

/** Runs partitions as far as they have come. */
export async function held(graph: GraphBuilder, { parts, schema }: Partitions): Promise<Chain[]> {
  const tasks = parts.map((chain, i) => graph.seal(chain, i));
  return (await graph.run(tasks)).map(({ rows = 0 }, i) => resumed(tasks[i]!, schema, rows));
}
