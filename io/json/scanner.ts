// The scanner that finds where records end.
import type { Dialect } from '../csv/kernel.js';
import { type Kernel, withKernel } from './kernel.js';

export function withScanner<T>({ json, newline }: Dialect, use: (scanner: Kernel) => Promise<T>): Promise<T> {
  return withKernel((scanner) => {
    scanner.wasm.setLayout(json !== 'objects', newline.charCodeAt(0));
    return use(scanner);
  });
}
