import { createEngine } from '../../src/index.ts';

/** The options that run a result on each kernel. Test files share the engines, which stay warm. */
export const ON = { wasm: {}, native: { engine: createEngine({ kernel: 'native' }) } };
export const KERNELS = Object.keys(ON);
