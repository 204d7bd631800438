// Memory and temporary files that belong to a frame, and so outlast a computation.
import { reclaim } from '../../io/reclaim.js';
import type { TempFolder } from '../../io/store/temp.js';
import { sharedBytes } from '../../io/table/column.js';
import { concatBytes } from '../../io/table/rearrange.js';
import type { Parcel } from '../graph/task.js';
import { writeBody } from './body.js';
import type { Runtime } from './engine.js';

const abandoned = new FinalizationRegistry((holding: Holding) => holding.release().catch(() => {}));

/** It is released when its engine closes, at the latest. */
export class Holding {
  readonly temp: TempFolder;
  #bytes = 0;

  /** `onRelease` comes before the files are removed. */
  constructor(
    readonly engine: Runtime,
    private readonly onRelease: () => unknown,
  ) {
    this.temp = engine.newTempFolder();
    engine.onClose.add(this.release);
  }

  /** Releases it once nothing refers to `owner`, which `onRelease` must not do. */
  belongTo(owner: object): void {
    abandoned.register(owner, this, this);
  }

  /** In memory as far as the limit allows, and else in a file. */
  async keep(body: Uint8Array, rows: number | undefined, inMemory = true): Promise<Parcel> {
    const kept = { rows, size: body.length };
    if (!inMemory || !this.engine.budget.canPersist(body.length)) {
      const file = this.temp.newPath();
      await writeBody(file, body);
      return { ...kept, file };
    }
    this.#bytes += body.length;
    this.engine.budget.persisted += body.length;
    return { ...kept, body: body.buffer instanceof SharedArrayBuffer ? body : concatBytes([body], sharedBytes) };
  }

  #released: Promise<void> | undefined;

  /** A second call waits for the first. */
  readonly release = (): Promise<void> => {
    this.#released = Promise.all([this.#released, this.onRelease()]).then(() => this.#free());
    return this.#released;
  };

  async #free(): Promise<void> {
    abandoned.unregister(this);
    this.engine.budget.persisted -= this.#bytes;
    if (this.#bytes > 0) setImmediate(reclaim, this.#bytes);
    this.#bytes = 0;
    await this.temp.remove();
    this.engine.onClose.delete(this.release);
  }
}
