// Standard output, on which no failed write goes unnoticed.
import { fstatSync, writeFileSync } from 'node:fs';
import { codeOf } from '../../io/errors.js';
import { ioError } from '../../io/store/store.js';

export interface Stdout {
  readonly isTerminal: boolean;
  readonly isFile: boolean;
  /** Resolves once the bytes have been taken. */
  write(bytes: Uint8Array | string): Promise<void>;
}

/** The reader of a pipe, such as `head`, has seen enough. */
export class ReaderLeft extends Error {}

function writeToStream(bytes: Uint8Array | string): Promise<void> {
  return new Promise((resolve, reject) => process.stdout.write(bytes, (error) => (error ? reject(error) : resolve())));
}

export function processStdout(): Stdout {
  // After a plain stat of a pipe, Node follows no symbolic link, and packages that are linked fail to load.
  const isFile = fstatSync(process.stdout.fd, { bigint: true }).isFile();
  // The write that failed has the error too.
  process.stdout.on('error', () => {});
  return {
    isTerminal: process.stdout.isTTY === true,
    isFile,
    async write(bytes) {
      try {
        // Node's stream takes a write that a full disk has cut short for a whole one.
        if (isFile) writeFileSync(process.stdout.fd, bytes);
        else await writeToStream(bytes);
      } catch (error) {
        const hasLeft = ['EPIPE', 'ECONNRESET', 'EOF'].includes(codeOf(error) ?? '');
        throw hasLeft ? new ReaderLeft() : ioError('write', 'standard output', error);
      }
    },
  };
}
