// Where a task's partition goes.
import { encodeParquet } from '../../io/parquet/encode.js';
import { type Batch, schemaOf } from '../../io/table/column.js';
import { packBatch } from '../../io/table/pack.js';
import { encodeText } from '../../io/text/encode.js';
import type { Parcel } from '../graph/task.js';
import type { TaskContext } from './context.js';
import { writeFiles } from './files.js';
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
    case 'files':
      return { value: await writeFiles(batch, sink, context) };
    case 'pages': {
      if (sink.format.kind !== 'parquet') return { body: encodeText(batch, sink.format, sink.first, context.allocate) };
      const { bytes, footer } = await encodeParquet(batch, sink.format, context.allocate);
      return { body: bytes, value: footer };
    }
  }
}
