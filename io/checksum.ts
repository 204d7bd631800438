// The CRC-32 that Parquet's pages and gzip have.
import zlib from 'node:zlib';

/** Node has no `crc32` before 20.15, but a gzip member ends with one. */
function crcOfGzip(bytes: Uint8Array): number {
  const member = zlib.gzipSync(bytes, { level: 0 });
  return member.readInt32LE(member.length - 8);
}

/** Signed, as Thrift has it. zlib's uses the processor's carry-less multiply, which WebAssembly lacks. */
export const checksumOf = (bytes: Uint8Array): number => (zlib.crc32 ?? crcOfGzip)(bytes) | 0;

/** A checksum is a polynomial whose highest bit is its constant term. */
function product(a: number, b: number): number {
  let sum = 0;
  for (let [rest, term] = [a, b]; rest !== 0; rest <<= 1, term = (term >>> 1) ^ (term & 1 ? 0xedb88320 : 0))
    if (rest < 0) sum ^= term;
  return sum;
}

/** The checksum of two runs of bytes, from that of each and the length of the second. */
export function joinChecksums(first: number, second: number, length: number): number {
  let moved = first;
  // Each byte that follows multiplies the first by x^8.
  for (let [rest, power] = [length, 1 << 23]; rest > 0; rest = Math.floor(rest / 2), power = product(power, power))
    if (rest % 2 === 1) moved = product(moved, power);
  return moved ^ second;
}
