// Where a task's partition goes.
import { encodeParquet } from '../../io/parquet/encode.js';
import { fileOf } from '../../io/parquet/join.js';
import { writeParts } from '../../io/store/store.js';
import { type Batch, schemaOf } from '../../io/table/column.js';
import { packBatch } from '../../io/table/pack.js';
import { scratchBytes } from '../../io/table/scratch.js';
import type { Parcel } from '../graph/task.js';
import type { TaskContext } from './context.js';
import type { Sink } from './ops.js';
import { writeShuffle } from './shuffle.js';
import { survey } from './survey.js';

export async function writeSink(sink: Sink, batch: Batch, context: TaskContext): Promise<Parcel> {
  switch (sink.kind) {
    case 'count':
      return {};
    case 'schema':
      return { value: schemaOf(batch) };
    case 'survey':
      return { value: survey(batch, sink) };
    case 'shuffle':
      return writeShuffle(batch, sink, context);
    case 'batch': {
      const body = packBatch(batch, context.allocate);
      return { body, size: body.length };
    }
    case 'parquetFile': {
      if (batch.length === 0 && !sink.evenEmpty) return {};
      const pages = await encodeParquet(batch, sink.options, scratchBytes);
      writeParts(
        sink.path,
        sink.name,
        fileOf(pages, sink.notes.index === undefined ? sink.notes : { ...sink.notes, partitionRows: [batch.length] }),
      );
      context.used(pages.bytes.length);
      return {};
    }
    case 'parquetPages': {
      const { bytes, footer } = await encodeParquet(batch, sink.options, context.allocate);
      return { body: bytes, value: footer };
    }
  }
}
