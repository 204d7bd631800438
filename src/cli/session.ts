// What every command shares: the engine, interruption, and how things are said.
import { DdfError, type Warning } from '../../io/errors.js';
import { plural, printable } from '../../io/wording.js';
import { configure, type Engine } from '../delayed/engine.js';
import type { WriteResult } from '../lower/write.js';
import type { RunOptions } from '../runtime/engine.js';
import type { CommandLine } from './command.js';
import { Rejects } from './rejects.js';

export class Session {
  readonly json: boolean;
  readonly engine: Engine;
  readonly run: RunOptions;
  rejects: Rejects | undefined;
  readonly #quiet: boolean;
  readonly #said = new Set<string>();

  constructor(
    line: CommandLine,
    private readonly signal: AbortSignal,
  ) {
    this.json = line.has('json');
    this.#quiet = line.has('quiet');
    this.engine = configure({
      workers: line.count('workers', 1),
      memoryLimit: line.text('memory-limit'),
      tempDir: line.text('temp-dir'),
      kernel: line.text('kernel') as 'wasm' | undefined,
      onWarning: (warning) => this.#warning(warning),
    });
    this.run = { signal };
  }

  /** For work that leaves nothing behind, and so need not be waited for once the user interrupts. */
  unlessInterrupted<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const stop = (): void => reject(new DdfError('ABORTED', 'Interrupted.'));
      if (this.signal.aborted) stop();
      this.signal.addEventListener('abort', stop);
      work.then(resolve, reject).finally(() => this.signal.removeEventListener('abort', stop));
    });
  }

  async keepingRejects<T>(path: string | undefined, job: () => Promise<T>): Promise<T> {
    this.rejects = path === undefined ? undefined : new Rejects(path);
    const result = await job().finally(() => this.rejects?.close());
    if (this.rejects?.count)
      this.warn(`Skipped ${plural(this.rejects.count, 'bad row')}. See ${printable(this.rejects.path)}.`);
    return result;
  }

  warn(message: string): void {
    if (!this.#quiet && !this.#said.has(message)) console.error(`warning: ${message}`);
    this.#said.add(message);
  }

  /** A closing line for a person at a terminal. Scripts ask for --json. */
  wrote(output: string, result: WriteResult): void {
    const seconds = Math.round(performance.now()) / 1000;
    const summary = `Wrote ${plural(result.rows, 'row')} to ${printable(output)} (${plural(result.files.length, 'file')}) in ${seconds.toFixed(1)} s.`;
    if (this.json) console.log(JSON.stringify({ ...result, rejected: this.rejects?.count, seconds }));
    else if (!this.#quiet && process.stderr.isTTY) console.error(summary);
  }

  #warning(warning: Warning): void {
    if (warning.code !== 'BAD_ROW') this.warn(warning.cliMessage ?? warning.message);
    else if (this.rejects) this.rejects.add(warning);
    else if (!this.#quiet) console.error(`warning: ${warning.message}`);
  }
}
