import type { Column } from './column.js';
import { childTypes, type DataType } from './types.js';

/** The same bytes under another type, which must have the same layout. */
export function relabel(column: Column, type: DataType): Column {
  return { ...column, type, children: childTypes(type).map((child, i) => relabel(column.children[i]!, child)) };
}
