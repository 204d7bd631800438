// The states of expr/functions/moments.ts, as doubles side by side: a count, the centres, and the sums. Their number,
// `size`, tells them apart: 4 for a variance, 5 for a skew, 6 for a covariance and 8 for a correlation.
import { addTo, groupOf } from './aggregate';

/** How far `value` is from a centre. The first value of a group becomes its centre. */
function distance(state: usize, centre: usize, value: f64): f64 {
  if (load<f64>(state) === 0) store<f64>(state + centre, value);
  return value - load<f64>(state + centre);
}

export function addMoments(x: usize, y: usize, ids: usize, count: usize, states: usize, size: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const state = states + groupOf(ids, i) * size * 8;
    const dx = inline.always(distance(state, 8, load<f64>(x + i * 8)));
    if (y) {
      const dy = inline.always(distance(state, 16, load<f64>(y + i * 8)));
      addTo<f64>(state + 24, dx);
      addTo<f64>(state + 32, dy);
      addTo<f64>(state + 40, dx * dy);
      if (size === 8) {
        addTo<f64>(state + 48, dx * dx);
        addTo<f64>(state + 56, dy * dy);
      }
    } else {
      addTo<f64>(state + 16, dx);
      addTo<f64>(state + 24, dx * dx);
      if (size === 5) addTo<f64>(state + 32, dx * dx * dx);
    }
    addTo<f64>(state, 1);
  }
}

function field(columns: usize, column: usize, row: usize): f64 {
  return load<f64>(<usize>load<u32>(columns + column * 4) + row * 8);
}

/** `columns` has the address of a vector for each number of a state. */
export function mergeMoments(columns: usize, ids: usize, count: usize, states: usize, size: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const state = states + groupOf(ids, i) * size * 8;
    const n = field(columns, 0, i);
    const dx = distance(state, 8, field(columns, 1, i));
    if (size >= 6) {
      const dy = distance(state, 16, field(columns, 2, i));
      const x = field(columns, 3, i);
      const y = field(columns, 4, i);
      addTo<f64>(state + 24, x + n * dx);
      addTo<f64>(state + 32, y + n * dy);
      addTo<f64>(state + 40, field(columns, 5, i) + dy * x + dx * (y + n * dy));
      if (size === 8) {
        addTo<f64>(state + 48, field(columns, 6, i) + dx * (2 * x + n * dx));
        addTo<f64>(state + 56, field(columns, 7, i) + dy * (2 * y + n * dy));
      }
    } else {
      const x = field(columns, 2, i);
      const xx = field(columns, 3, i);
      addTo<f64>(state + 16, x + n * dx);
      addTo<f64>(state + 24, xx + dx * (2 * x + n * dx));
      if (size === 5) addTo<f64>(state + 32, field(columns, 4, i) + dx * (3 * xx + dx * (3 * x + n * dx)));
    }
    addTo<f64>(state, n);
  }
}
