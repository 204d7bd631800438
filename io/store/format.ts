// Telling what a file is from its first bytes.
import { bufferOf } from '../table/column.js';

const SIGNATURES = {
  Parquet: 'PAR1',
  Arrow: 'ARROW1',
  'Arrow stream': '\xff\xff\xff\xff',
  gzip: '\x1f\x8b',
  zstd: '\x28\xb5\x2f\xfd',
  xz: '\xfd7zXZ',
  zip: 'PK\x03\x04',
  '7z': '7z\xbc\xaf\x27\x1c',
  RAR: 'Rar!\x1a\x07',
  LZ4: '\x04\x22\x4d\x18',
  Excel: '\xd0\xcf\x11\xe0',
  'UTF-32': '\xff\xfe\0\0',
  PDF: '%PDF-',
  PNG: '\x89PNG',
  JPEG: '\xff\xd8\xff',
  SQLite: 'SQLite format 3\0',
};

export type Signature = keyof typeof SIGNATURES | 'bzip2';

const COMPRESSIONS = ['gzip', 'zstd', 'bzip2', 'xz'] as const;

export type Compression = (typeof COMPRESSIONS)[number];

/** What the name of a compressed file may end with, as the source of a pattern. */
export const COMPRESSED: string = '(\\.(gz|zstd?|bz2|xz))?';

export function signatureOf(head: Uint8Array): Signature | undefined {
  const start = bufferOf(head).toString('latin1', 0, 16);
  // A CSV header may begin with a column such as PAR1 too; Parquet goes on with a Thrift field.
  if (/^(PAR1|ARROW1)[\t\n\r -~]{4}/.test(start)) return undefined;
  // A skippable frame, with which parallel compressors begin.
  if (/^[P-_]\*M/.test(start) && head[3] === 0x18) return 'zstd';
  // A block follows the block size, or else the end of an empty stream.
  if (/^BZh[1-9]/.test(start) && ['1AY&SY', '\x17rE8P\x90'].includes(start.slice(4, 10))) return 'bzip2';
  // A zip with no files, and one that was to be split.
  if (['PK\x05\x06', 'PK\x07\x08'].includes(start.slice(0, 4))) return 'zip';
  return (Object.keys(SIGNATURES) as (keyof typeof SIGNATURES)[]).find((name) => start.startsWith(SIGNATURES[name]));
}

export function compressionOf(head: Uint8Array): Compression | undefined {
  const signature = signatureOf(head);
  return COMPRESSIONS.find((name) => name === signature);
}

/** Needs the first 265 bytes. */
export const isTar = (head: Uint8Array): boolean =>
  ['ustar\x0000', 'ustar  \0'].includes(bufferOf(head).toString('latin1', 257, 265));
