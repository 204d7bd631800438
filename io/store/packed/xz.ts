// xz. This drives xz-decompress's build of XZ Embedded directly, since its own stream makes each reader wait until the
// one before has ended, which would never happen in a merge of two files.
import xz from 'xz-decompress';
import { type Chunks, CUT_SHORT, Unsupported, WRONG } from './faults.js';

interface Library {
  readonly memory: WebAssembly.Memory;
  create_context(): number;
  destroy_context(context: number): void;
  supply_input(context: number, length: number): void;
  get_next_output(context: number): number;
}

const loader = xz.XzReadableStream as unknown as {
  _getModuleInstance(): Promise<void>;
  _moduleInstance: WebAssembly.Instance;
};
await loader._getModuleInstance();
const library = loader._moduleInstance.exports as unknown as Library;

/** The words of a context. */
const [CAPACITY, INPUT, TAKEN, GIVEN, OUTPUT, WRITTEN] = [0, 1, 2, 3, 4, 5];
const [OK, STREAM_END, NO_PROGRESS] = [0, 1, 8];
const LACKING: Record<number, string> = {
  4: 'a dictionary above 64 MiB',
  6: 'a SHA-256 check, or a filter other than LZMA2',
};

const wordsOf = (context: number): Uint32Array => new Uint32Array(library.memory.buffer, context, 6);

/** No bytes mean the end of the file, after any number of streams and the zeros that pad them. */
function* decode(context: number, bytes: Uint8Array): Generator<Uint8Array> {
  const capacity = wordsOf(context)[CAPACITY]!;
  new Uint8Array(library.memory.buffer).set(bytes, wordsOf(context)[INPUT]);
  library.supply_input(context, bytes.length);
  for (let more = true; more; ) {
    wordsOf(context)[WRITTEN] = 0;
    const status = library.get_next_output(context);
    if (status === STREAM_END) return;
    if (LACKING[status]) throw new Unsupported(LACKING[status]);
    if (status !== OK) throw new Error(status === NO_PROGRESS ? CUT_SHORT : WRONG);
    const words = wordsOf(context);
    more = bytes.length === 0 || words[TAKEN]! < words[GIVEN]! || words[WRITTEN] === capacity;
    yield new Uint8Array(library.memory.buffer, words[OUTPUT], words[WRITTEN]).slice();
  }
}

export async function* unxz(chunks: Chunks): Chunks {
  const context = library.create_context();
  const capacity = wordsOf(context)[CAPACITY]!;
  try {
    for await (const chunk of chunks)
      for (let at = 0; at < chunk.length; at += capacity) yield* decode(context, chunk.subarray(at, at + capacity));
    yield* decode(context, new Uint8Array(0));
  } finally {
    library.destroy_context(context);
  }
}
