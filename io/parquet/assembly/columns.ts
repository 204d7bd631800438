// From a page's dense values to Arrow's buffers.

/** Sets a bit, from bit `first` on, for each 32-bit flag that is 1, in bits that were clear. Returns how many. */
export function setBits(flags: usize, count: u32, bits: usize, first: u32): u32 {
  let set: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const flag = load<u32>(flags + <usize>i * 4);
    const at = bits + <usize>((first + i) >> 3);
    store<u8>(at, load<u8>(at) | (flag << ((first + i) & 7)));
    set += flag;
  }
  return set;
}

/** The bits of a plain page of bools, as 32-bit flags. */
export function bitsToFlags(bits: usize, count: u32, flags: usize): void {
  for (let i: u32 = 0; i < count; i++) store<u32>(flags + <usize>i * 4, (load<u8>(bits + (i >> 3)) >> <u8>(i & 7)) & 1);
}

/** Moves `count` dense values out to the rows whose bits are set, in place, and makes the others 0. */
export function spreadNulls(values: usize, count: u32, validity: usize, rows: u32, width: usize): void {
  let from = values + <usize>count * width;
  for (let row = rows; row-- > 0; ) {
    const present = (load<u8>(validity + (row >> 3)) >> <u8>(row & 7)) & 1;
    from -= <usize>present * width;
    if (width === 8) store<u64>(values + <usize>row * 8, load<u64>(from) * present);
    else store<u32>(values + <usize>row * 4, load<u32>(from) * present);
  }
}

export function lookUp(entries: usize, indices: usize, count: u32, width: usize, to: usize): void {
  for (let at = indices, out = to; at < indices + <usize>count * 4; at += 4, out += width)
    store<u64>(out, load<u64>(entries + <usize>load<u32>(at) * width));
}

function copyText(to: usize, from: usize, length: usize): void {
  if (length <= 16) v128.store(to, v128.load(from));
  else memory.copy(to, from, length);
}

/** Adds plain texts to a list: `ends` is where the last end so far is stored. Returns the new length of `text`, or -1. */
export function addTexts(start: usize, end: usize, count: u32, ends: usize, text: usize): i32 {
  let at = start;
  let size = <usize>load<u32>(ends);
  for (let i: u32 = 1; i <= count; i++) {
    const length = <usize>load<u32>(at);
    at += 4;
    if (at > end || length > end - at) return -1;
    inline.always(copyText(text + size, at, length));
    at += length;
    size += length;
    store<u32>(ends + <usize>i * 4, size);
  }
  return <i32>size;
}

export function countUp(to: usize, count: u32, first: u32): void {
  for (let i: u32 = 0; i < count; i++) store<u32>(to + <usize>i * 4, first + i);
}

/** Whether no text starts in the middle of a character, as two broken ones could join into one that is valid. */
export function startWhole(offsets: usize, count: u32, text: usize): bool {
  const size = load<u32>(offsets + <usize>count * 4);
  for (let i: u32 = 0; i < count; i++) {
    const start = load<u32>(offsets + <usize>i * 4);
    if (start < size && load<u8>(text + start) >> 6 === 2) return false;
  }
  return true;
}

export function textSize(offsets: usize, codes: usize, count: u32): f64 {
  let size: u64 = 0;
  for (let at = codes; at < codes + <usize>count * 4; at += 4) {
    const entry = offsets + <usize>load<u32>(at) * 4;
    size += load<u32>(entry, 4) - load<u32>(entry);
  }
  return <f64>size;
}

/** Writes the text of each code, and puts where that ends in the code's place. */
export function spellOut(offsets: usize, text: usize, codes: usize, count: u32, to: usize): void {
  let size: usize = 0;
  for (let at = codes; at < codes + <usize>count * 4; at += 4) {
    const entry = offsets + <usize>load<u32>(at) * 4;
    const length = <usize>(load<u32>(entry, 4) - load<u32>(entry));
    inline.always(copyText(to + size, text + load<u32>(entry), length));
    size += length;
    store<u32>(at, size);
  }
}
