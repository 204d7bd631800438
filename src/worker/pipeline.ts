import { type Batch, batchBytes, selectColumns, withColumn } from '../../io/table/column.js';
import { conform } from '../../io/table/convert.js';
import { repeatRow, sliceBatch } from '../../io/table/rearrange.js';
import type { Parcel } from '../graph/task.js';
import { batchOf, type TaskContext } from './context.js';
import type { PipelineOp, Step } from './ops.js';
import { explode, firstRows, sample } from './rows.js';
import { writeSink } from './sinks.js';
import { readSource } from './sources.js';
import { orderColumn, runSql, runUserSql } from './sql.js';
import { loadFunction } from './user/load.js';

/** A worker's console output goes by way of the calling thread, and would be lost if the process ended first. */
async function flushConsole(): Promise<void> {
  for (const stream of [process.stdout, process.stderr]) {
    if (stream.writableLength > 0) await new Promise((resolve) => stream.write('', resolve));
  }
}

async function runStep(step: Step, batch: Batch, context: TaskContext): Promise<Batch> {
  switch (step.kind) {
    case 'slice':
      return sliceBatch(batch, step.start, step.end);
    case 'select':
      return { ...selectColumns(batch, step.from), names: step.to };
    case 'conform':
      return conform(batch, step.schema);
    case 'sql':
      return runSql(step, batch);
    case 'userSql': {
      const result = await runUserSql(step, batch);
      return step.schema ? conform(result, step.schema) : result;
    }
    case 'user': {
      const { callUser } = await import('./user/call.js');
      return callUser(await loadFunction(step.code), step, batch, context.inputs).finally(flushConsole);
    }
    case 'attach': {
      const { names, columns } = await batchOf(context.inputs[step.input]!, step.schema);
      return columns.reduce((wider, column, i) => withColumn(wider, names[i]!, repeatRow(column, batch.length)), batch);
    }
    case 'explode':
      return explode(batch, step.name);
    case 'sample':
      return sample(
        batch,
        step.fraction,
        step.seed,
        step.input === undefined ? 0 : (context.inputs[step.input]!.value as number),
      );
    case 'number':
      return withColumn(batch, step.name, orderColumn(step.partition, batch.length));
    case 'firstRows':
      return firstRows(batch, step.keys, step.order);
  }
}

export async function runPipeline({ source, steps, sink }: PipelineOp, context: TaskContext): Promise<Parcel> {
  const slice = steps.find((step) => step.kind !== 'select');
  let { batch, bytesRead } = await readSource(source, slice?.kind === 'slice' ? slice.end : Infinity, context);
  let largest = batchBytes(batch);
  // The others are read into scratch memory.
  if (source.kind === 'parquet' || source.kind === 'inputs') context.used(largest);
  for (const step of steps) {
    batch = await runStep(step, batch, context);
    if (step.kind === 'select' || step.kind === 'slice') continue;
    largest = Math.max(largest, batchBytes(batch));
    context.used(batchBytes(batch));
  }
  return { ...(await writeSink(sink, batch, context)), rows: batch.length, bytesRead, largest };
}
