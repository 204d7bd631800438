// LZ4 frames, in which Feather files keep their buffers by default.

/** Reads a length that goes on in bytes of 255. */
function extended(length: number, bytes: Uint8Array, cursor: { at: number }): number {
  let total = length;
  for (let more = length === 15; more; more = bytes[cursor.at++] === 255) total += bytes[cursor.at]!;
  return total;
}

export function decodeLz4Frame(frame: Uint8Array): Uint8Array {
  const view = new DataView(frame.buffer, frame.byteOffset, frame.length);
  if (view.getUint32(0, true) !== 0x184d2204) throw new Error('a buffer is not an LZ4 frame');
  const flags = frame[4]!;
  const cursor = { at: 7 + (flags & 8) + (flags & 1) * 4 };
  let out = new Uint8Array(frame.length * 4);
  let end = 0;
  const reserve = (count: number): void => {
    if (!(end + count < 2 ** 31)) throw new Error('an LZ4 frame is damaged');
    if (end + count <= out.length) return;
    const grown = new Uint8Array((end + count) * 2);
    grown.set(out);
    out = grown;
  };
  const literals = (count: number): void => {
    reserve(count);
    out.set(frame.subarray(cursor.at, cursor.at + count), end);
    [end, cursor.at] = [end + count, cursor.at + count];
  };
  for (let header = view.getUint32(cursor.at, true); header !== 0; header = view.getUint32(cursor.at, true)) {
    cursor.at += 4;
    const blockEnd = cursor.at + (header & 0x7fffffff);
    if (header >>> 31) literals(blockEnd - cursor.at);
    while (cursor.at < blockEnd) {
      const token = frame[cursor.at++]!;
      literals(extended(token >> 4, frame, cursor));
      if (cursor.at >= blockEnd) break;
      const distance = view.getUint16(cursor.at, true);
      cursor.at += 2;
      const count = extended(token & 15, frame, cursor) + 4;
      if (distance === 0 || distance > end) throw new Error('an LZ4 frame is damaged');
      reserve(count);
      for (const stop = end + count; end < stop; end++) out[end] = out[end - distance]!;
    }
    // A block may be followed by its checksum.
    cursor.at = blockEnd + (flags & 16) / 4;
  }
  return out.subarray(0, end);
}
