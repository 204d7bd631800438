// Any batch to Parquet, with any codec, through parquet-wasm.
import * as parquet from 'parquet-wasm/node';
import { toIpc } from '../table/arrow.js';
import type { Batch } from '../table/column.js';
import { chooseEncoding } from './encodings.js';
import { MAGIC, parseFooter } from './footer.js';
import type { Pages } from './join.js';
import type { EncodeOptions } from './options.js';

const CODECS = {
  snappy: parquet.Compression.SNAPPY,
  zstd: parquet.Compression.ZSTD,
  gzip: parquet.Compression.GZIP,
  brotli: parquet.Compression.BROTLI,
  lz4: parquet.Compression.LZ4_RAW,
  none: parquet.Compression.UNCOMPRESSED,
};

function properties(batch: Batch, options: EncodeOptions): parquet.WriterProperties {
  let builder = new parquet.WriterPropertiesBuilder()
    .setCompression(CODECS[options.compression])
    .setMaxRowGroupSize(options.rowGroupSize)
    .setStatisticsEnabled(parquet.EnabledStatistics.Chunk);
  for (const [i, name] of batch.names.entries()) {
    const encoding = chooseEncoding(batch.columns[i]!);
    if (encoding !== 'dictionary') builder = builder.setColumnDictionaryEnabled(name, false);
    if (encoding === 'delta') builder = builder.setColumnEncoding(name, parquet.Encoding.DELTA_BINARY_PACKED);
  }
  return builder.build();
}

export function encodeAny(batch: Batch, options: EncodeOptions): Pages {
  // writeParquet consumes the table and the properties, so neither is freed here.
  const file = parquet.writeParquet(parquet.Table.fromIPCStream(toIpc(batch)), properties(batch, options));
  const footer = parseFooter(file);
  const last = footer.rowGroups.at(-1)?.chunks.flat().at(-1);
  return { bytes: file.subarray(MAGIC.length, last ? last.start + last.size : MAGIC.length), footer };
}
