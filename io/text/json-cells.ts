// Columns as the cells of JSON, spelled as ../table/to-json.ts spells one value.
import type { Column } from '../table/column.js';
import type { Pool } from '../table/pool.js';
import { addressOf, scratch } from '../table/scratch.js';
import { jsonSpeller, type Speller } from '../table/to-json.js';
import { namesOf } from '../table/types.js';
import { flagsOf, vectorOf } from '../table/vector-columns.js';
import {
  cellsOf,
  countEscaped,
  Fields,
  loops,
  newCells,
  type Printer,
  scalarCells,
  sizeOfCells,
  spelledCells,
  validTextSize,
} from './cells.js';

export class JsonCells {
  readonly #words: number;
  readonly #null: number;

  /** What it makes lasts as long as `pool`. */
  constructor(private readonly pool: Pool) {
    this.#words = cellsOf(['false', 'true'], pool);
    this.#null = cellsOf(['null'], pool);
  }

  /** Each row as an object, and then `after`. */
  object(names: readonly string[], columns: readonly Column[], after = ''): Fields {
    const keys = names.map((name, i) => `${i === 0 ? '{' : ','}${JSON.stringify(name)}:`);
    const printers = columns.map((column, i) => this.#printer(column, names[i]!));
    return new Fields(printers, [...keys, `${keys.length === 0 ? '{' : ''}}${after}`], this.pool);
  }

  #printer(column: Column, name: string): Printer {
    const [print, { validity }] = [this.#present(column, name), column];
    return (start, count) => {
      const cells = print(start, count);
      if (validity) loops().markNulls(flagsOf(validity, start, count), count, this.#null, cells);
      return cells;
    };
  }

  #present(column: Column, name: string): Printer {
    const { type, children } = column;
    if (type.kind === 'struct') {
      const fields = this.object(namesOf(type.fields), children);
      return (start, count) => fields.print(start, count);
    }
    if (type.kind === 'map' && type.key.kind === 'string') {
      const printers = children[0]!.children.map((child) => this.#printer(child, name));
      const entries = new Fields(printers, ['', ':', ''], this.pool);
      return listPrinter(column, (start, count) => entries.print(start, count), '{');
    }
    return children[0] ? listPrinter(column, this.#printer(children[0], name), '[') : this.#leaf(column, name);
  }

  #leaf(column: Column, name: string): Printer {
    let spell: Speller | undefined;
    return (start, count) => {
      const [vector, size] = [vectorOf(column, start, count), validTextSize(column, start, count)];
      if (size !== undefined) {
        const text = scratch.reserve(size + 2 * count + 5 * countEscaped(vector, size));
        loops().escapeJson(vector.at, count, text, vector.at);
        return vector.at;
      }
      const cells = scalarCells(vector, this.#words, true);
      if (cells !== undefined) return cells;
      spell ??= jsonSpeller(column, name);
      return spelledCells(column, start, count, spell);
    };
  }
}

function listPrinter({ offsets }: Column, printItems: Printer, open: string): Printer {
  return (start, count) => {
    const length = offsets![start + count]! - offsets![start]!;
    const items = printItems(offsets![start]!, length);
    const [text, to] = [scratch.reserve(sizeOfCells(items, length) + length + 2 * count), newCells(count)];
    loops().joinItems(
      items,
      addressOf(offsets!.subarray(start, start + count + 1)),
      count,
      open.charCodeAt(0),
      text,
      to,
    );
    return to;
  };
}
