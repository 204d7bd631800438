import { type Batch, batchBytes, selectColumns } from '../../io/table/column.js';
import { sliceBatch } from '../../io/table/rearrange.js';
import type { Parcel } from '../graph/task.js';
import type { TaskContext } from './context.js';
import type { PipelineOp, Step } from './ops.js';
import { writeSink } from './sinks.js';
import { readSource } from './sources.js';

function runStep(step: Step, batch: Batch): Batch {
  switch (step.kind) {
    case 'slice':
      return sliceBatch(batch, step.start, step.end);
    case 'select':
      return { ...selectColumns(batch, step.from), names: step.to };
  }
}

export async function runPipeline({ source, steps, sink }: PipelineOp, context: TaskContext): Promise<Parcel> {
  const limit = steps[0]?.kind === 'slice' ? steps[0].end : Infinity;
  let { batch, bytesRead } = await readSource(source, limit, context);
  if (source.kind !== 'csv') context.used(batchBytes(batch));
  for (const step of steps) batch = runStep(step, batch);
  return { ...(await writeSink(sink, batch, context)), rows: batch.length, bytesRead };
}
