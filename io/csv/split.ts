// Finds where rows start, so that byte ranges can be decoded independently. A line end may lie inside quotes, and
// only the bytes before it can tell, so each cut is found by scanning on from the one before.
import { type InputFile, rangeSource, withFile } from '../store/store.js';
import { type Dialect, withKernel } from './kernel.js';
import { MAX_ROW_BYTES } from './limits.js';

/** The start of a row, or the end of the file. */
export interface Cut {
  readonly offset: number;
  readonly line: number;
}

const STRETCH = 2 ** 18;

/** The first cut at or after `target`. */
export async function nextCut(file: InputFile, dialect: Dialect, from: Cut, target: number): Promise<Cut> {
  if (from.offset >= target) return from;
  return withKernel(dialect, (kernel) =>
    withFile(file, async (open) => {
      const { wasm } = kernel;
      // Past this the row is too long, which the decoder reports.
      const end = Math.min(file.size, target + MAX_ROW_BYTES);
      const source = rangeSource(open, from.offset, end);
      const size = Math.min(STRETCH, Math.ceil((target - from.offset) / 4096) * 4096);
      const window = kernel.reserve(size);
      wasm.resetScan();
      for (let offset = from.offset; offset < end; offset += size) {
        const count = await source(kernel.bytes.subarray(window, window + size));
        const found = wasm.cut(window, window + count, window + Math.max(0, Math.min(size, target - 1 - offset)));
        if (found) return { offset: offset + found - window, line: from.line + wasm.lines.value };
      }
      return { offset: file.size, line: from.line + wasm.lines.value };
    }),
  );
}
