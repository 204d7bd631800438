// A run of JSON records to a batch, for both readers.
import type { Warn } from '../errors.js';
import type { ByteSource } from '../store/store.js';
import { type Batch, emptyBatch } from '../table/column.js';
import { concatBatches } from '../table/rearrange.js';
import { takeBatch } from '../table/take.js';
import { namesOf, type Schema } from '../table/types.js';
import { keyColumn } from '../text/keys.js';
import type { Start, TextFile } from '../text/split.js';
import { ColumnSieve, type Key } from './column-sieve.js';
import { withKernel } from './kernel.js';
import { walkLines } from './lines.js';
import { type Decoded, type JsonFormat, ownFields, RecordDecoder } from './record-decoder.js';
import type { Window } from './records.js';
import { walkRun } from './run.js';

export type { JsonFormat };

function keysOf(text: TextFile, format: JsonFormat, schema: Schema): Key[] {
  const wanted = new Map(schema.map(({ name, type }) => [name, type]));
  const watched = new Map(format.watched?.map((watch) => [watch.name, watch]));
  const given = new Set(format.given);
  return ownFields(text, format).map(({ name, type }) => ({
    name,
    whole: type,
    // Which rows are skipped must not depend on which columns are being read.
    part: format.onBadRow === 'skip' && given.has(name) ? type : wanted.get(name),
    isGiven: given.has(name),
    watch: watched.get(name),
  }));
}

/** Puts the rows of the declined records back among those that the sieve took. */
function interleave(taken: Batch, { batch, records }: Decoded): Batch {
  if (taken.length === 0 || batch.length === 0) return taken.length === 0 ? batch : taken;
  const order = new Int32Array(taken.length + batch.length);
  for (let row = 0, next = 0; row < order.length; row++)
    order[row] = records[next]?.after === row - next ? taken.length + next++ : row - next;
  return takeBatch(concatBatches([taken, batch]), order);
}

/**
 * The source holds whole records, with only whitespace or commas between them, and perhaps the end of their array. It
 * may stop once it has `limit` rows.
 */
export async function decodeJson(
  range: { text: TextFile; source: ByteSource } & Start,
  format: JsonFormat,
  schema: Schema,
  limit: number,
  warn: Warn,
): Promise<Batch> {
  const { text, source } = range;
  const batches = [emptyBatch(schema)];
  await withKernel(async (kernel) => {
    const sieve = new ColumnSieve(kernel, keysOf(text, format, schema));
    let decoder: RecordDecoder | undefined;
    let rows = 0;
    const visit = ({ parse }: Window): boolean => {
      const declined = parse(sieve);
      const { columns, length } = sieve.drain(schema);
      const names = namesOf(schema);
      let batch: Batch = {
        names,
        columns: columns.map((own, i) => own ?? keyColumn(text, names[i]!, length)!),
        length,
      };
      if (declined.length > 0) {
        decoder ??= new RecordDecoder(text, format, schema, warn, (name) => sieve.stopWatching(name));
        batch = interleave(batch, decoder.decode(declined));
      }
      batches.push(batch);
      rows += batch.length;
      return rows >= limit;
    };
    if (text.dialect.json) await walkRun(text.file.name, text.dialect, source, range, visit);
    else await walkLines(text.file.name, text.dialect, source, range.line, visit);
  });
  return concatBatches(batches);
}
