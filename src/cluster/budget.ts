import { Budget, tableRoom } from '../runtime/budget.js';
import type { Client } from './client.js';

/** Each worker has a second task waiting in Redis, so that it never idles, not even beside one that has died. */
const JOBS_PER_THREAD = 2;

/** The client's limit covers the results that it holds. How many tasks run, and how large, is up to the workers. */
export class ClusterBudget extends Budget {
  override readonly blockSize: number;

  constructor(
    limit: number | undefined,
    private readonly client: Client,
  ) {
    super(limit, 1);
    // Fixed from now on, so that a frame has the same partitions in every computation.
    this.blockSize = Math.min(new Budget(limit, 1).blockSize, ...client.workers.map(({ blockSize }) => blockSize));
  }

  override get workers(): number {
    return this.#total('threads');
  }

  override get largestPartition(): number {
    const sizes = this.client.workers.map(({ largestPartition }) => largestPartition);
    return sizes.length > 0 ? Math.min(...sizes) : super.largestPartition;
  }

  override get largestTable(): number {
    return tableRoom(this.blockSize);
  }

  override useKernel(): void {}

  override workersFor(): number {
    return JOBS_PER_THREAD * Math.max(1, this.workers);
  }

  override usage(): { used: number; limit: number } {
    const { used, limit } = super.usage();
    return { used: used + this.#total('memory'), limit: limit + this.#total('limit') };
  }

  #total(field: 'threads' | 'memory' | 'limit'): number {
    return this.client.workers.reduce((sum, worker) => sum + worker[field], 0);
  }
}
