// What every command shares: the engine, interruption, and how things are said.
import { DdfError, type Warning } from '../../io/errors.js';
import { configure, type Engine, type RunOptions } from '../runtime/engine.js';
import type { CommandLine } from './command.js';

export class Session {
  readonly json: boolean;
  readonly engine: Engine;
  readonly run: RunOptions;
  readonly #quiet: boolean;
  readonly #said = new Set<string>();

  constructor(
    line: CommandLine,
    private readonly signal: AbortSignal,
  ) {
    this.json = line.has('json');
    this.#quiet = line.has('quiet');
    this.engine = configure({ workers: line.count('workers', 1), onWarning: (warning) => this.#warning(warning) });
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

  warn(message: string): void {
    if (!this.#quiet && !this.#said.has(message)) console.error(`warning: ${message}`);
    this.#said.add(message);
  }

  /** A closing line for a person. Scripts ask for --json. */
  summarize(message: string): void {
    if (!this.#quiet && process.stderr.isTTY) console.error(message);
  }

  #warning(warning: Warning): void {
    this.warn(warning.cliMessage ?? warning.message);
  }
}
