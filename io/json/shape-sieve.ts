// The quick way to infer types. It takes the records that are like earlier ones, and only counts their values.
import { type Kernel, Kind } from './kernel.js';
import type { Shape } from './shape.js';
import { Sieve, VALUE_COLUMN } from './sieve.js';

export class ShapeSieve extends Sieve {
  /** The values of the columns that are `given` do not count. */
  constructor(kernel: Kernel, given: readonly string[]) {
    super(kernel, Kind.surveyed, true);
    kernel.wasm.beginSurvey();
    for (const name of new Set([...given, VALUE_COLUMN]))
      this.addField(this.root, name, kernel.wasm.newNode(given.includes(name) ? Kind.skipped : Kind.surveyed));
  }

  /** Adds the counts to the shape that the other records were added to. */
  countInto(shape: Shape, node = this.root): void {
    const { wasm, memory } = this.kernel;
    shape.numbers += wasm.numbersOf(node);
    shape.texts += wasm.textsOf(node);
    if (shape.item && wasm.itemOf(node)) this.countInto(shape.item, wasm.itemOf(node));
    for (let field = wasm.nextField(node, 0); field; field = wasm.nextField(node, field)) {
      const key = wasm.keyOf(field);
      if (wasm.wasSeen(field))
        this.countInto(shape.field(memory.toString('utf8', key, key + wasm.keySizeOf(field))), field);
    }
  }
}
