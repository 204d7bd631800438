export const COMPRESSIONS = ['snappy', 'zstd', 'gzip', 'brotli', 'lz4', 'none'] as const;
export type Compression = (typeof COMPRESSIONS)[number];

export interface EncodeOptions {
  readonly compression: Compression;
  /** The most rows in a row group. */
  readonly rowGroupSize: number;
}
