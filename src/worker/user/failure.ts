// What must get back to the user from their own code, besides its result.
import { DdfError, messageOf } from '../../../io/errors.js';
import { grouped } from '../../../io/wording.js';

export interface Site {
  readonly label: string;
  readonly partition?: number;
}

export function siteText({ label, partition }: Site): string {
  return partition === undefined ? label : `${label}, partition ${grouped(partition)}`;
}

/** Keeps the error's message and stack, and says where it happened. */
export function userError(cause: unknown, site: Site): DdfError {
  const error = new DdfError('USER_FUNCTION', `${siteText(site)}: ${messageOf(cause)}`, {
    step: site.label,
    partition: site.partition,
    cause,
  });
  const frames = (cause as Error | undefined)?.stack?.match?.(/^ {4}at .*$/gm);
  if (frames) error.stack = [`DdfError: ${error.message}`, ...frames].join('\n');
  return error;
}

/** A worker's console output goes by way of the calling thread, and would be lost if the process ended first. */
export async function flushConsole(): Promise<void> {
  for (const stream of [process.stdout, process.stderr]) {
    if (stream.writableLength > 0) await new Promise((resolve) => stream.write('', resolve));
  }
}
