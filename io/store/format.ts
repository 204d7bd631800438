// Telling what a file is from its first bytes.
import { bufferOf } from '../table/column.js';

const SIGNATURES = {
  Parquet: 'PAR1',
  Arrow: 'ARROW1',
  'Arrow stream': '\xff\xff\xff\xff',
  gzip: '\x1f\x8b',
  zstd: '\x28\xb5\x2f\xfd',
  xz: '\xfd7zXZ',
  bzip2: 'BZh91AY',
  'zip or Excel': 'PK\x03\x04',
  Excel: '\xd0\xcf\x11\xe0',
  'UTF-32': '\xff\xfe\0\0',
  PDF: '%PDF-',
  PNG: '\x89PNG',
  JPEG: '\xff\xd8\xff',
  SQLite: 'SQLite format 3\0',
};

export type Signature = keyof typeof SIGNATURES;

export function signatureOf(head: Uint8Array): Signature | undefined {
  const start = bufferOf(head).toString('latin1', 0, 16);
  // A CSV header may begin with a column such as PAR1 too; Parquet goes on with a Thrift field.
  if (/^(PAR1|ARROW1)[\t\n\r -~]{4}/.test(start)) return undefined;
  // A skippable frame, with which parallel compressors begin.
  if (/^[P-_]\*M/.test(start) && head[3] === 0x18) return 'zstd';
  return (Object.keys(SIGNATURES) as Signature[]).find((name) => start.startsWith(SIGNATURES[name]));
}
