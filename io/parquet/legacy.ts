// Old spellings in a file's schema, restated so that parquet-wasm reads them as ddf means to.

import { INTERVAL } from './fixed.js';
import type { FileColumn } from './footer.js';
import { INT96 } from './int96.js';

type Element = FileColumn['elements'][number];

const FIXED_BYTES = 7;
const UNITS = new Map<unknown, string>([
  [9, 'field_1'],
  [10, 'field_2'],
]);

function restated(column: FileColumn, change: (element: Element) => Element): FileColumn {
  // Thrift's fields are written in the order of their numbers.
  const inOrder = (element: Element): Element =>
    Object.fromEntries(Object.entries(element).sort(([a], [b]) => Number(a.slice(6)) - Number(b.slice(6)))) as Element;
  return { ...column, elements: column.elements.map((element) => inOrder(change(element))) };
}

/** Intervals are bytes. A timestamp with no logical type has no zone, as in DuckDB and PyArrow. */
export function withoutOldTypes(column: FileColumn): FileColumn {
  return restated(column, (element) => {
    if (element.field_6 === INTERVAL) return { ...element, field_6: undefined };
    const unit = UNITS.get(element.field_6);
    return unit && !element.field_10
      ? { ...element, field_10: { field_8: { field_1: false, field_2: { [unit]: {} } } } }
      : element;
  });
}

export function withInt96AsBytes(column: FileColumn): FileColumn {
  return restated(column, (element) =>
    element.field_1 === INT96 ? { ...element, field_1: FIXED_BYTES, field_2: 12 } : element,
  );
}
