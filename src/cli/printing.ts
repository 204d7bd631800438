// Rows on stdout: a table for a person, or the bytes of a format.
import { invalid } from '../../io/errors.js';
import { printable } from '../../io/wording.js';
import type { DataFrame } from '../frame/dataframe.js';
import { streamBytes } from '../lower/write/bytes.js';
import type { Flags } from './command.js';
import type { CommandLine } from './line.js';
import type { Session } from './session.js';
import { printRows } from './table.js';
import { OUTPUT_FORMATS, stdoutTarget, type Target, toFlag } from './target.js';
import { CSV_FLAGS, checkWriting, fileFormat } from './writing.js';

export const PRINT_FLAGS: Flags = {
  ...toFlag(`Print ${OUTPUT_FORMATS.join(', ')} in place of a table`),
  ...CSV_FLAGS,
};

/** Escapes what a terminal would act on, but for the tabs and line ends that lay the text out. */
async function* inert(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  let rest = '';
  for await (const chunk of chunks) {
    const text = rest + decoder.decode(chunk, { stream: true });
    rest = text.endsWith('\r') ? '\r' : '';
    const whole = text.slice(0, text.length - rest.length);
    yield whole.replaceAll('\r\n', '\n').replace(/[^\t\n]+/g, printable);
  }
}

export async function printAs(target: Target, { plan }: DataFrame, line: CommandLine, session: Session): Promise<void> {
  const bytes = streamBytes(plan, fileFormat(target, plan, line), session.run);
  try {
    for await (const chunk of session.stdout.isTerminal ? inert(bytes) : bytes) await session.write(chunk);
  } finally {
    // Leaving the loop destroys the stream, which closes once its work has stopped and its files are gone.
    if (!bytes.closed) await new Promise((resolve) => bytes.once('close', resolve));
  }
}

/** The flags are checked at once, before any input is read. */
export function rowPrinter(line: CommandLine, session: Session): (frame: DataFrame) => Promise<void> {
  if (line.oneOf('json', 'to') !== 'to') {
    const flag = Object.keys(CSV_FLAGS).find((name) => line.has(name));
    if (flag) throw invalid(`--${flag} needs --to csv.`);
    return (frame) => printRows(frame, session);
  }
  const target = stdoutTarget(line, session.stdout.isTerminal);
  checkWriting(target, line);
  return (frame) => printAs(target, frame, line, session);
}
