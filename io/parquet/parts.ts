// A file as if it had only the parts of its nested columns that are wanted, so that no other leaf is read.
import { childTypes, type DataType, type Field } from '../table/types.js';
import type { Chunk, Thrift } from './footer.js';
import type { ParquetFile } from './inspect.js';
import { hasItemElement } from './shape.js';

/** A column, or the field of one that `path` leads to through structs. Its type may leave out fields. */
export interface Part extends Field {
  readonly column: string;
  readonly path: readonly string[];
}

interface Element {
  readonly own: Thrift;
  readonly children: readonly Element[];
  /** For a leaf, which of its column's it is. */
  readonly leaf?: number;
}

/** Some elements, and the type that the file gives them. */
interface Stored {
  readonly element: Element;
  readonly type: DataType;
}

function treeOf(elements: readonly Thrift[]): Element {
  let [next, leaves] = [0, 0];
  function read(): Element {
    const own = elements[next++]!;
    return !own.field_5 && own.field_1 !== undefined
      ? { own, children: [], leaf: leaves++ }
      : { own, children: Array.from({ length: own.field_5 ?? 0 }, read) };
  }
  return read();
}

const inOrder = (element: Element): Element[] => [element, ...element.children.flatMap(inOrder)];
const withChildren = ({ own }: Element, children: Element[]): Element => ({
  own: { ...own, field_5: children.length },
  children,
});

function fieldsOf({ element, type }: Stored): (Stored & Field)[] {
  return type.kind === 'struct' ? type.fields.map((field, i) => ({ ...field, element: element.children[i]! })) : [];
}

/** Without the fields that `wanted` lacks. A list that is spelled in one of the older ways stays whole. */
function cut(stored: Stored, wanted: DataType | undefined): Stored {
  const { element, type } = stored;
  const [repeated] = element.children;
  if (!repeated) return stored;
  if (type.kind === 'struct') {
    const types = new Map(wanted?.kind === 'struct' ? wanted.fields.map(({ name, type }) => [name, type]) : []);
    const all = fieldsOf(stored);
    const named = all.filter(({ name }) => types.has(name));
    // Only a leaf can tell where the struct is null.
    const kept = (named.length > 0 ? named : [all[0]!]).map((field) => ({
      ...field,
      ...cut(field, types.get(field.name)),
    }));
    return {
      element: withChildren(
        element,
        kept.map((field) => field.element),
      ),
      type: { kind: 'struct', fields: kept.map(({ name, type }) => ({ name, type })) },
    };
  }
  if (type.kind === 'list' && hasItemElement(element.own, repeated.own)) {
    const item = cut({ element: repeated.children[0]!, type: type.item }, wanted && childTypes(wanted)[0]);
    return {
      element: withChildren(element, [withChildren(repeated, [item.element])]),
      type: { ...type, item: item.type },
    };
  }
  if (type.kind !== 'map' || repeated.children.length !== 2) return stored;
  const value = cut(
    { element: repeated.children[1]!, type: type.value },
    wanted?.kind === 'map' ? wanted.value : undefined,
  );
  const entry = withChildren(repeated, [repeated.children[0]!, value.element]);
  return { element: withChildren(element, [entry]), type: { ...type, value: value.type } };
}

/** The part inside the structs that hold it, with the type of the part alone. Undefined if the file lacks it. */
function along(stored: Stored, [name, ...rest]: readonly string[], wanted: DataType): Stored | undefined {
  if (name === undefined) return cut(stored, wanted);
  const field = fieldsOf(stored).find((each) => each.name === name);
  const inner = field && along(field, rest, wanted);
  return inner && { ...inner, element: withChildren(stored.element, [inner.element]) };
}

/** Some writers do not count the rows in which a struct around the leaf is null. */
function withSureNulls(chunk: Chunk): Chunk {
  const { statistics, values } = chunk;
  return statistics && statistics.nulls !== values
    ? { ...chunk, statistics: { ...statistics, nulls: undefined } }
    : chunk;
}

/** Its columns are those of the parts that it has. */
export function withParts(parquet: ParquetFile, parts: readonly Part[]): ParquetFile {
  const { footer, schema, widths } = parquet;
  const positions = new Map(schema.map(({ name }, i) => [name, i]));
  const found = parts.flatMap(({ name, type, column, path }) => {
    const position = positions.get(column);
    if (position === undefined) return [];
    const stored = along(
      { element: treeOf(footer.columns[position]!.elements), type: schema[position]!.type },
      path,
      type,
    );
    if (!stored) return [];
    const elements = inOrder(stored.element);
    const leaves = elements.flatMap(({ leaf }) => leaf ?? []);
    return { name, type: stored.type, position, depth: path.length, elements: elements.map(({ own }) => own), leaves };
  });
  const rowGroups = footer.rowGroups.map(({ rows, chunks }) => ({
    rows,
    chunks: found.map(({ position, depth, leaves }) =>
      leaves.map((leaf) => (depth > 0 ? withSureNulls(chunks[position]![leaf]!) : chunks[position]![leaf]!)),
    ),
  }));
  return {
    ...parquet,
    keys: parquet.keys.filter(([name]) => parts.some(({ column }) => column === name)),
    footer: { ...footer, columns: found.map(({ name, elements, depth }) => ({ name, elements, depth })), rowGroups },
    schema: found.map(({ name, type }) => ({ name, type })),
    widths: found.map(({ position, depth }) => (depth > 0 ? 0 : (widths[position] ?? 0))),
  };
}
