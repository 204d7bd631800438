// Snappy's raw format, read. Input may be damaged, so every length and distance is checked.

/** Whether [start, end) gave exactly `size` bytes. It reads and writes up to 32 bytes past them. */
export function unsnappy(start: usize, end: usize, to: usize, size: usize): bool {
  let at = start;
  while (at < end && load<u8>(at) > 127) at++;
  at++;
  let out = to;
  const last = to + size;
  while (at < end) {
    const tag = <usize>load<u8>(at);
    const after = <usize>load<u32>(at, 1);
    const kind = tag & 3;
    let length = (tag >> 2) + 1;
    if (kind === 0) {
      at++;
      if (length > 60) {
        const extra = length - 60;
        length = (after & (0xffffffff >> (32 - 8 * <u32>extra))) + 1;
        at += extra;
      }
      if (at > end || length > end - at || length > last - out) return false;
      if (length <= 16) v128.store(out, v128.load(at));
      else memory.copy(out, at, length);
      at += length;
    } else {
      const distance = select(
        ((tag >> 5) << 8) | (after & 0xff),
        select(after & 0xffff, after, kind === 2),
        kind === 1,
      );
      length = select(((tag >> 2) & 7) + 4, length, kind === 1);
      at += kind + 1 + <usize>(kind === 3);
      if (distance - 1 >= out - to || length > last - out) return false;
      const from = out - distance;
      if (distance >= 16) {
        v128.store(out, v128.load(from));
        for (let done: usize = 16; done < length; done += 16) v128.store(out + done, v128.load(from + done));
      } else if (distance >= 8) {
        for (let done: usize = 0; done < length; done += 8) store<u64>(out + done, load<u64>(from + done));
      } else {
        for (let done: usize = 0; done < length; done++) store<u8>(out + done, load<u8>(from + done));
      }
    }
    out += length;
  }
  return at === end && out === last;
}
