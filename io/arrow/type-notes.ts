// What Arrow's types cannot say, such as that bytes are a UUID, is noted on the field. Users store this.
import { BINARY, type DataType, mapLeaves, parseStoredType, sameType, typeName } from '../table/types.js';

const KEY = 'ddf:type';

const asArrowHasIt = (type: DataType): DataType => mapLeaves(type, (leaf) => (leaf.kind === 'binary' ? BINARY : leaf));

export const typeNote = (type: DataType): Map<string, string> =>
  new Map(sameType(type, asArrowHasIt(type)) ? [] : [[KEY, typeName(type)]]);

/** Another program may have kept the note and changed the column, so it counts only if it fits. */
export function notedType(type: DataType, metadata: ReadonlyMap<string, string>): DataType {
  if (!metadata.has(KEY)) return type;
  try {
    const noted = parseStoredType(metadata.get(KEY)!);
    return sameType(asArrowHasIt(noted), type) ? noted : type;
  } catch {
    return type;
  }
}
