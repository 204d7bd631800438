// The pages of a column chunk: their headers, and the checksums that ddf writes and checks.
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { serializeTCompactProtocol } from 'hyparquet-writer/src/thrift.js';
import { checksumOf } from '../checksum.js';
import { DdfError } from '../errors.js';
import type { InputFile } from '../store/types.js';
import { bufferOf } from '../table/column.js';
import { printable, quoted } from '../wording.js';
import type { Chunk } from './row-groups.js';
import { type Thrift, ThriftReader } from './thrift.js';

/** From parquet.thrift. */
export const ENCODING = {
  plain: 0,
  oldDictionary: 2,
  runLength: 3,
  bitPacked: 4,
  delta: 5,
  deltaLengths: 6,
  deltaTexts: 7,
  dictionary: 8,
  split: 9,
} as const;
export const PAGE = { data: 0, dictionary: 2, dataV2: 3 } as const;

export const BAD_CHECKSUM = 'a page does not match its checksum';
export const BAD_HEADER = "a page's header is not what the footer describes";

export interface StoredPage {
  /** A PageHeader: 1 is the type, 2 and 3 the sizes, 4 the checksum, and 5, 7 or 8 what that type of page has. */
  readonly header: Thrift;
  readonly body: Uint8Array;
}

/** The header's bytes, with the stored size and the checksum of `body`. */
export function headerFor({ header, body }: StoredPage): Uint8Array {
  const { field_1, field_2, field_3: _size, field_4: _checksum, ...details } = header;
  const writer = new ByteWriter(64);
  serializeTCompactProtocol(writer, { field_1, field_2, field_3: body.length, field_4: checksumOf(body), ...details });
  return new Uint8Array(writer.buffer, 0, writer.offset);
}

function nextPage(bytes: Uint8Array, offset: number): StoredPage | undefined {
  const reader = new ThriftReader(bufferOf(bytes), offset);
  try {
    const header = reader.struct();
    const body = bytes.subarray(reader.at, reader.at + header.field_3);
    return body.length === header.field_3 ? { header, body } : undefined;
  } catch {
    return undefined;
  }
}

const dataHeaderOf = ({ header }: StoredPage): Thrift | undefined => header.field_5 ?? header.field_8;

/** The pages that hold `chunk`'s values, or fewer if `bytes` end or a header makes no sense. */
export function pagesIn(bytes: Uint8Array, chunk: Chunk): StoredPage[] {
  const pages: StoredPage[] = [];
  for (let at = 0, values = 0; values < chunk.values; ) {
    const page = nextPage(bytes, at);
    if (!page) break;
    pages.push(page);
    at = page.body.byteOffset - bytes.byteOffset + page.body.length;
    values += dataHeaderOf(page)?.field_1 ?? 0;
  }
  return pages;
}

function faultIn(pages: readonly StoredPage[], chunk: Chunk): string | undefined {
  const summed = pages.filter(({ header }) => header.field_4 !== undefined);
  if (summed.some(({ header, body }) => header.field_4 !== checksumOf(body))) return BAD_CHECKSUM;
  // A checksum leaves the header out, so that is held against the footer. Old writers, which give none, are less exact.
  const values = pages.reduce((sum, page) => sum + (dataHeaderOf(page)?.field_1 ?? 0), 0);
  const isListed = ({ header: { field_5: v1, field_8: v2 } }: StoredPage): boolean =>
    !(v1 ?? v2) || chunk.encodings.includes(v1 ? v1.field_2 : v2.field_4);
  const agrees = summed.length > 0 ? values === chunk.values && summed.every(isListed) : pages.length > 0;
  return agrees || chunk.values === 0 ? undefined : BAD_HEADER;
}

export function unreadableChunk(file: InputFile, { path, rowGroup }: Chunk, reason: string, cause?: unknown): DdfError {
  const column = path[0] ?? '';
  const place = `column ${quoted(column)}, row group ${rowGroup}`;
  return new DdfError(
    'INPUT_INVALID',
    `${printable(file.name)} cannot be read as Parquet in ${place}: ${printable(reason)}.`,
    {
      file: file.name,
      column,
      cause,
      remedy: 'If the file is damaged, copy or write it again. Or leave that column out.',
    },
  );
}

/** The pages in `bytes`, which are those of `chunk` in `file`, once they are seen to match any checksums they have. */
export function checkedPages(file: InputFile, chunk: Chunk, bytes: Uint8Array): StoredPage[] {
  const pages = pagesIn(bytes, chunk);
  const fault = faultIn(pages, chunk);
  if (fault) throw unreadableChunk(file, chunk, fault);
  return pages;
}
