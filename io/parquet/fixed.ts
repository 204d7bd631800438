// UUIDs and intervals. In a frame they are bytes like any others; in Parquet they have a fixed length and a label.
import { type DataType, mapLeaves } from '../table/types.js';
import { type FileColumn, isLeaf } from './footer.js';

export const INTERVAL = 21;
export const HELD = {
  uuid: { width: 16, label: { field_10: { field_14: {} } } },
  interval: { width: 12, label: { field_6: INTERVAL } },
};

export const fixedWidth = (type: DataType): number =>
  type.kind === 'binary' && type.holds ? HELD[type.holds].width : 0;

/** `type`, with what the file says of its bytes. */
export function withHolds(type: DataType, { elements }: FileColumn): DataType {
  const leaves = elements.filter(isLeaf);
  return mapLeaves(type, (leaf) => {
    const element = leaves.shift();
    const holds = element?.field_10?.field_14 ? 'uuid' : element?.field_6 === INTERVAL ? 'interval' : undefined;
    return holds && leaf.kind === 'binary' ? { kind: 'binary', holds } : leaf;
  });
}
