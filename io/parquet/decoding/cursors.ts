// The columns of one row group, each by the fastest reader that can take it, and in the type that is wanted.

import { type Column, columnBytes } from '../../table/column.js';
import { convertColumn } from '../../table/convert.js';
import { structField, withFieldsOf } from '../../table/fields.js';
import { noteGarbage } from '../../table/scratch.js';
import { type DataType, mapLeaves, sameType } from '../../table/types.js';
import type { Vector } from '../../table/vector.js';
import { columnOf, vectorOf } from '../../table/vector-columns.js';
import { asHinted } from '../arrow-hints.js';
import type { RowGroup } from '../footer.js';
import { ENCODING } from '../pages.js';
import { narrowed, type ParquetPiece } from '../piece.js';
import type { Chunk } from '../row-groups.js';
import { type LeafShape, leavesOf, shapeOf } from '../shape.js';
import { hasCodec } from './codecs.js';
import { type Cursor, FlatCursor } from './flat-cursor.js';
import { Leaf } from './leaf.js';
import { LeafPages } from './leaf-pages.js';
import { NestedCursor } from './nested-cursor.js';
import { awaited, type Steps } from './steps.js';
import type { StoredFile } from './stored-bytes.js';

/** Whatever ddf's own decoders cannot read: parquet-wasm decodes all of the rows that the piece has of the row group. */
class WholeCursor implements Cursor {
  #column: Column | undefined;

  constructor(
    private readonly file: StoredFile,
    private readonly piece: ParquetPiece,
  ) {}

  *read(row: number, count: number): Steps<Vector> {
    const { piece } = this;
    const [first, end] = piece.range ?? [0, piece.rowGroups[0]!.rows];
    if (!this.#column) {
      const { decodeAny } = yield* awaited(import('../decode-any.js'));
      const { elements, depth = 0 } = piece.columns[0]!;
      const around = elements.slice(1, depth + 1);
      const whole = around.reduceRight<DataType>(
        (type, { field_4: name }) => ({ kind: 'struct', fields: [{ name, type }] }),
        piece.types[0]!,
      );
      const [column] = yield* awaited(decodeAny({ ...piece, types: [whole] }, end - first));
      this.#column = around.reduce((struct) => structField(struct, 0), asHinted(column!, whole));
      noteGarbage(columnBytes(this.#column));
      for (const { size } of piece.rowGroups[0]!.chunks[0]!) this.file.bytesRead += size;
    }
    return vectorOf(this.#column, row - first, count);
  }

  free(): void {
    this.#column = undefined;
  }
}

function isReadable({ element, definition }: LeafShape, chunk: Chunk | undefined): boolean {
  if (!chunk || chunk.physicalType !== element.field_1 || !hasCodec(chunk.codec)) return false;
  // The oldest writers pack levels in another way.
  const { encodings } = chunk;
  return definition === 0 || !encodings.includes(ENCODING.bitPacked) || encodings.includes(ENCODING.runLength);
}

export function cursorFor(
  file: StoredFile,
  piece: ParquetPiece,
  group: RowGroup,
  position: number,
  wanted: DataType,
): Cursor {
  const [column, chunks] = [piece.columns[position]!, group.chunks[position]!];
  const [{ name }, shape] = [column, shapeOf(column)];
  const own: DataType[] = [];
  mapLeaves(piece.types[position]!, (leaf) => own[own.push(leaf) - 1]!);
  const leaves = shape ? leavesOf(shape) : [];
  const pagesOf = ({ element, definition, repetition }: LeafShape, i: number, as = own[i]!): LeafPages =>
    new LeafPages(file, chunks[i]!, new Leaf(element, name, own[i]!, as), definition, repetition);
  if (shape && leaves.length === own.length && leaves.every((leaf, i) => isReadable(leaf, chunks[i]))) {
    if (shape.kind !== 'leaf')
      return converting(
        new NestedCursor(shape, new Map(leaves.map((leaf, i) => [leaf, pagesOf(leaf, i)]))),
        wanted,
        name,
      );
    if (chunks[0]!.values === group.rows) {
      const pages = pagesOf(shape, 0, wanted);
      return sameType(pages.leaf.type, wanted)
        ? new FlatCursor(pages)
        : converting(new FlatCursor(pages), wanted, name);
    }
  }
  return converting(new WholeCursor(file, narrowed({ ...piece, rowGroups: [group] }, [position])), wanted, name);
}

/** Row by row and not for a dictionary, so that only a value that is read can be an error. */
function converting(cursor: Cursor, wanted: DataType, name: string): Cursor {
  return {
    *read(row, count) {
      const vector = yield* cursor.read(row, count);
      if (sameType(vector.type, wanted)) return vector;
      return vectorOf(convertColumn(withFieldsOf(columnOf(vector), wanted), wanted, name));
    },
    rest: cursor.rest?.bind(cursor),
    free: () => cursor.free(),
  };
}
