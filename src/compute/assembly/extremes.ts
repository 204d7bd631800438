// Finding the rows that hold their groups' least or greatest values, in any lane.
import { groupOf } from './aggregate';
import { compareAt, DOUBLE, idAt, LONG, widthOf } from './lanes';

/** The rows that may equal or beat what is kept. Returns how many. */
function contenders(
  lane: i32,
  values: usize,
  kept: usize,
  least: bool,
  ids: usize,
  count: usize,
  seen: usize,
  to: usize,
): usize {
  const width = inline.always(widthOf(lane));
  const sign = least ? -1 : 1;
  let found: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    const group = groupOf(ids, i);
    const order =
      lane === DOUBLE
        ? <i32>(load<f64>(values + i * 8) > load<f64>(kept + group * 8)) -
          <i32>(load<f64>(values + i * 8) < load<f64>(kept + group * 8))
        : inline.always(compareAt(lane, values + i * width, kept + group * width));
    if (order * sign >= 0 || !load<u8>(seen + group)) store<u32>(to + found++ * 4, i);
  }
  return found;
}

/**
 * The row of each group that beats both its other rows and the value that is `kept`, if one is `seen`. With `ties`, the
 * least of those wins among equals. It passes over the rows that are not `valid`. `leaders` is clear, with a 32-bit
 * number for each group, and is left so. Returns how many.
 */
export function rowsOfExtremes(
  lane: i32,
  values: usize,
  kept: usize,
  tieLane: i32,
  ties: usize,
  keptTies: usize,
  least: bool,
  valid: usize,
  ids: usize,
  count: usize,
  seen: usize,
  leaders: usize,
  to: usize,
): u32 {
  const width = widthOf(lane);
  const tieWidth = widthOf(tieLane);
  // Most rows fall short of what is kept, and a loop for the one lane finds that fastest.
  let rows: usize;
  if (lane === LONG) rows = inline.always(contenders(LONG, values, kept, least, ids, count, seen, to));
  else if (lane === DOUBLE) rows = inline.always(contenders(DOUBLE, values, kept, least, ids, count, seen, to));
  else rows = contenders(lane, values, kept, least, ids, count, seen, to);
  let found: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    const i = idAt(to, row);
    if (valid && !load<u8>(valid + i)) continue;
    const group = groupOf(ids, i);
    const leader = idAt(leaders, group);
    if (leader || load<u8>(seen + group)) {
      const order = inline.always(
        compareAt(lane, values + i * width, leader ? values + (leader - 1) * width : kept + group * width),
      );
      if (least ? order > 0 : order < 0) continue;
      const rival = leader ? ties + (leader - 1) * tieWidth : keptTies + group * tieWidth;
      if (order === 0 && (!ties || compareAt(tieLane, ties + i * tieWidth, rival) >= 0)) continue;
    }
    if (!leader) store<u32>(to + found++ * 4, group);
    store<u32>(leaders + group * 4, i + 1);
  }
  for (let i: usize = 0; i < found; i++) {
    const leader = leaders + idAt(to, i) * 4;
    store<u32>(to + i * 4, load<u32>(leader) - 1);
    store<u32>(leader, 0);
  }
  return <u32>found;
}
