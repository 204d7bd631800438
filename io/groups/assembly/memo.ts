// Keys that lie close together are their own places in an array, which needs no hash and no comparison.

/** Adds a digit of base `range` to each place: its key less `least`. A key out of range makes the place -1 for good. */
export function addDigits(keys: usize, width: usize, count: usize, least: usize, range: u32, places: usize): void {
  const base = load<i64>(least);
  for (let i: usize = 0; i < count; i++) {
    const digit = <u64>((width === 8 ? load<i64>(keys + i * 8) : <i64>load<u32>(keys + i * 4)) - base);
    const place = load<i32>(places + i * 4);
    store<i32>(places + i * 4, digit < range && place >= 0 ? place * range + <i32>digit : -1);
  }
}

/** The array has each group's number plus one. Before its start is a 0, for place -1. */
export function remember(places: usize, ids: usize, count: usize, array: usize): void {
  for (let at: usize = 0; at < count * 4; at += 4)
    store<u32>(array + <usize>load<i32>(places + at) * 4, load<u32>(ids + at) + 1);
  store<u32>(array - 4, 0);
}
