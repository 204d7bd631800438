// UUIDs and intervals. In a frame they are bytes like any others; in Parquet they have a fixed length and a label.
import { DdfError } from '../errors.js';
import { type Column, isValid } from '../table/column.js';
import { type DataType, mapLeaves, typeName } from '../table/types.js';
import { quoted } from '../wording.js';
import { type FileColumn, isLeaf } from './footer.js';

export const INTERVAL = 21;
const FORMS = {
  uuid: { width: 16, label: { field_10: { field_14: {} } } },
  interval: { width: 12, label: { field_6: INTERVAL } },
};

export const fixedWidth = (type: DataType): number =>
  type.kind === 'binary' && type.holds ? FORMS[type.holds].width : 0;

/** `type`, with what the file says of its bytes. */
export function withHolds(type: DataType, { elements }: FileColumn): DataType {
  const leaves = elements.filter(isLeaf);
  return mapLeaves(type, (leaf) => {
    const element = leaves.shift();
    const holds = element?.field_10?.field_14 ? 'uuid' : element?.field_6 === INTERVAL ? 'interval' : undefined;
    return holds && leaf.kind === 'binary' ? { kind: 'binary', holds } : leaf;
  });
}

export function withLabels(column: FileColumn, type: DataType): FileColumn {
  const labels: object[] = [];
  mapLeaves(type, (leaf) => {
    labels.push(leaf.kind === 'binary' && leaf.holds ? FORMS[leaf.holds].label : {});
    return leaf;
  });
  return {
    ...column,
    elements: column.elements.map((element) => (isLeaf(element) ? { ...element, ...labels.shift() } : element)),
  };
}

/** Lays such values out as Arrow's fixed-size binary, where a null takes room too. */
export function atFixedWidth(column: Column, name: string): Column {
  const width = fixedWidth(column.type);
  if (width === 0) return { ...column, children: column.children.map((child) => atFixedWidth(child, name)) };
  const values = new Uint8Array(column.length * width);
  for (let row = 0; row < column.length; row++) {
    if (!isValid(column, row)) continue;
    const value = column.values.subarray(column.offsets![row], column.offsets![row + 1]);
    if (value.length !== width) {
      const problem = `Column ${quoted(name)} has a value of ${value.length} bytes, and ${typeName(column.type)} has ${width}.`;
      throw new DdfError('TYPE_MISMATCH', problem, { column: name, remedy: 'Cast it to binary.' });
    }
    values.set(value, row * width);
  }
  return { ...column, offsets: null, values };
}
