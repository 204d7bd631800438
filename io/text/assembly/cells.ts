// Cells put together: as a row, an object or an array.

export const QUOTE: u8 = 34;

export function putCell(to: usize, row: usize, start: usize, end: usize): void {
  store<u64>(to + row * 8, <u64>start | ((<u64>(end - start)) << 32));
}

export function putQuote(at: usize, isQuoted: bool): usize {
  store<u8>(at, QUOTE);
  return at + <usize>isQuoted;
}

/** Copies the text of the cell that is stored at `cell`. */
function copyCell(at: usize, cell: usize): usize {
  const from = <usize>load<u32>(cell);
  const size = <usize>load<u32>(cell, 4);
  v128.store(at, v128.load(from));
  v128.store(at, v128.load(from, 16), 16);
  for (let done: usize = 32; done < size; done += 32) {
    v128.store(at + done, v128.load(from + done));
    v128.store(at + done, v128.load(from + done, 16), 16);
  }
  return at + size;
}

/** `words` has the cell for false, and then the one for true. */
export function printFlags(flags: usize, count: usize, words: usize, to: usize): void {
  for (let i: usize = 0; i < count; i++) store<u64>(to + i * 8, load<u64>(words + 8 * <usize>load<u8>(flags + i)));
}

export function markNulls(valid: usize, count: usize, absent: usize, to: usize): void {
  const cell = load<u64>(absent);
  for (let i: usize = 0; i < count; i++)
    store<u64>(to + i * 8, select(load<u64>(to + i * 8), cell, load<u8>(valid + i)));
}

/**
 * `columns` has the address of the cells of each of `width` fields. `marks` has a cell for what goes before each, and
 * one for what follows the last. Returns where the text ends.
 */
export function joinFields(columns: usize, width: usize, marks: usize, count: usize, text: usize, to: usize): usize {
  let at = text;
  for (let row: usize = 0; row < count; row++) {
    const start = at;
    for (let i: usize = 0; i < width; i++) {
      at = inline.always(copyCell(at, marks + i * 8));
      at = inline.always(copyCell(at, <usize>load<u32>(columns + i * 4) + row * 8));
    }
    at = inline.always(copyCell(at, marks + width * 8));
    putCell(to, row, start, at);
  }
  return at;
}

/** `items` begins with the cell of the first offset. `open` is a bracket or a brace, whose pair is two codes on. */
export function joinItems(items: usize, offsets: usize, count: usize, open: u8, text: usize, to: usize): void {
  let at = text;
  let item = items;
  for (let row: usize = 0; row < count; row++) {
    const start = at;
    const length = <usize>(load<u32>(offsets + row * 4, 4) - load<u32>(offsets + row * 4));
    for (const end = item + length * 8; item < end; item += 8) {
      store<u8>(at, 44);
      at = inline.always(copyCell(at + 1, item));
    }
    store<u8>(start, open);
    at += <usize>(length === 0);
    store<u8>(at++, open + 2);
    putCell(to, row, start, at);
  }
}
