import type { Table } from 'apache-arrow';
import { toObjects, type ValueStyle } from '../../io/table/rows.js';
import { namesOf, typeName } from '../../io/table/types.js';
import { execute } from '../lower/execute.js';
import { collect, type Goal, partitionCount, partitionRows } from '../lower/goal.js';
import type { WriteResult } from '../lower/write.js';
import { limit, type Plan } from '../plan/nodes.js';
import { checkCount, checkOptions } from '../runtime/arguments.js';
import { RUN_OPTIONS, type RunOptions } from '../runtime/engine.js';
import { type ParquetWriteOptions, parquetGoal } from './writers.js';

export interface RowOptions extends RunOptions {
  /** Give 64-bit integers as bigints. Otherwise they are numbers, and one beyond 2^53 is an error. */
  readonly bigint?: boolean;
}

async function run<T>(goal: Goal<T>, options: RunOptions): Promise<T> {
  return (await execute([goal], options))[0]!;
}

/** A lazy table in partitions. Only its async methods look at data. */
export class DataFrame<Row extends object = Record<string, unknown>> {
  /** @internal */
  readonly plan: Plan;

  /** @internal */
  constructor(plan: Plan) {
    this.plan = plan;
  }

  /** The column names, in order. */
  get columns(): string[] {
    return namesOf(this.plan.schema);
  }

  /** Each column's type, by name. */
  get schema(): Record<string, string> {
    return Object.fromEntries(this.plan.schema.map(({ name, type }) => [name, typeName(type)]));
  }

  async npartitions(options: RunOptions = {}): Promise<number> {
    checkOptions('npartitions', options, RUN_OPTIONS);
    return run(partitionCount(this.plan), options);
  }

  /** Every row, as an apache-arrow `Table`. */
  async compute(options: RunOptions = {}): Promise<Table> {
    checkOptions('compute', options, RUN_OPTIONS);
    const { toArrow } = await import('../../io/table/arrow.js');
    return run(
      collect(this.plan, (batch) => batch, toArrow),
      options,
    );
  }

  /** Every row, as an object. */
  async toRows(options: RowOptions = {}): Promise<Row[]> {
    checkOptions('toRows', options, [...RUN_OPTIONS, 'bigint']);
    const style: ValueStyle = options.bigint ? 'bigint' : 'numbers';
    return run(
      collect(
        this.plan,
        (batch) => toObjects(batch, style) as Row[],
        (parts) => parts.flat() as Row[],
      ),
      options,
    );
  }

  /** The first rows. It reads only as many partitions as they need. */
  async head(n = 5, options: RowOptions = {}): Promise<Row[]> {
    return new DataFrame<Row>(limit(this.plan, checkCount('head: n', n))).toRows(options);
  }

  async count(options: RunOptions = {}): Promise<number> {
    checkOptions('count', options, RUN_OPTIONS);
    return (await run(partitionRows({ ...this.plan, schema: [] }), options)).reduce((sum, rows) => sum + rows, 0);
  }

  /** Writes one file if `path` ends in .parquet, else a folder of parts. Nothing appears until all is written. */
  async toParquet(path: string | URL, options: ParquetWriteOptions & RunOptions = {}): Promise<WriteResult> {
    return run(parquetGoal('toParquet', this.plan, path, options, RUN_OPTIONS), options);
  }
}
