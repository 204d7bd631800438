// The type that a column is stored as, how its parts nest, and the levels that say so in its pages.
import { childTypes, type DataType, type Field, MAX_TYPE_DEPTH, namesOf } from '../table/types.js';
import { leafTypeOf, OPTIONAL } from './flat-types.js';
import type { FileColumn } from './footer.js';
import type { Thrift } from './thrift.js';

export const REQUIRED = 0;
export const REPEATED = 2;
const CONVERTED = { map: 1, list: 3 };

interface Place {
  /** How many lists it is within. */
  readonly repetition: number;
  /** The definition level from which the innermost of those has an item, and so this has a slot. */
  readonly slot: number;
  /** The level from which it is not null. */
  readonly definition: number;
}

export interface LeafShape extends Place {
  readonly kind: 'leaf';
  readonly type: DataType;
  readonly element: Thrift;
}

/** A map is a list of structs. */
interface GroupShape extends Place {
  readonly kind: 'list' | 'struct';
  readonly type: DataType;
  readonly children: readonly Shape[];
}

export type Shape = LeafShape | GroupShape;

export const leavesOf = (shape: Shape): LeafShape[] =>
  shape.kind === 'leaf' ? [shape] : shape.children.flatMap(leavesOf);

/** Whether the repeated element of a list only holds the item, as it does in today's spelling, or is the item itself. */
export const hasItemElement = (list: Thrift, repeated: Thrift): boolean =>
  list.field_3 !== REPEATED &&
  repeated.field_3 === REPEATED &&
  repeated.field_5 === 1 &&
  !['array', `${list.field_4}_tuple`].includes(repeated.field_4);

/** Undefined for the rare leaves and the older ways to spell a list, which are left to parquet-wasm. */
export function shapeOf({ elements, depth: around = 0 }: FileColumn): Shape | undefined {
  let next = around;

  function struct(element: Thrift, place: Place, depth: number): GroupShape | undefined {
    const [children, fields]: [Shape[], Field[]] = [[], []];
    while (children.length < element.field_5) {
      const name = elements[next]?.field_4;
      const child = read(place, depth + 1);
      if (!child) return undefined;
      children.push(child);
      fields.push({ name, type: child.type });
    }
    if (new Set(namesOf(fields)).size < fields.length) return undefined;
    return { kind: 'struct', type: { kind: 'struct', fields }, ...place, children };
  }

  function list(element: Thrift, isMap: boolean, place: Place, depth: number): Shape | undefined {
    const repeated = elements[next++];
    const inner = { repetition: place.repetition + 1, slot: place.definition + 1, definition: place.definition + 1 };
    if (element.field_5 !== 1 || repeated?.field_3 !== REPEATED || repeated.field_5 !== (isMap ? 2 : 1))
      return undefined;
    if (!isMap) {
      const item = hasItemElement(element, repeated) ? read(inner, depth + 1) : undefined;
      return item && { kind: 'list', type: { kind: 'list', item: item.type }, ...place, children: [item] };
    }
    const entry = elements[next]?.field_3 === REQUIRED ? struct(repeated, inner, depth) : undefined;
    if (!entry) return undefined;
    const type = { kind: 'map', key: entry.children[0]!.type, value: entry.children[1]!.type } as const;
    return { kind: 'list', type, ...place, children: [{ ...entry, type: childTypes(type)[0]! }] };
  }

  function read(outer: Place, depth: number): Shape | undefined {
    const element = elements[next++];
    if (!element || !(element.field_3 <= OPTIONAL) || depth >= MAX_TYPE_DEPTH / 2) return undefined;
    const place = { ...outer, definition: outer.definition + Number(element.field_3 === OPTIONAL) };
    const { field_5: children, field_6: converted, field_10: logical } = element;
    if (!(children > 0)) {
      const type = leafTypeOf(element);
      return type && { kind: 'leaf', type, ...place, element };
    }
    if (converted === undefined && !logical) return struct(element, place, depth);
    const isMap = converted === CONVERTED.map || Boolean(logical?.field_2);
    return isMap || converted === CONVERTED.list || logical?.field_3 ? list(element, isMap, place, depth) : undefined;
  }

  const definition = elements.slice(0, around).filter((element) => element.field_3 === OPTIONAL).length;
  return read({ repetition: 0, slot: 0, definition }, 0);
}
