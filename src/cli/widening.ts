// The CLI's answer to a late value that does not fit a type inferred from samples: widen the column and start again.
import { codeOf, DdfError } from '../../io/errors.js';
import { filesText } from '../../io/text/doubts.js';
import { HASTY, LongerThanExpected } from '../../io/text/haste.js';
import { quoted } from '../../io/wording.js';
import type { DataFrame } from '../frame/dataframe.js';
import { type Found, readFound } from '../job/formats.js';
import type { Session } from './session.js';

export type Read = (found: Found, options: object) => Promise<DataFrame>;

/** The most text that is read twice so that a pipe's reader, who waits meanwhile, is sure of the types. */
const MOST_INSPECTED = 256 * 2 ** 20;

const fromEveryRow = (found: Found, options: object): object =>
  ['csv', 'jsonl', 'json'].includes(found.format) ? { ...options, infer: 'all' } : options;

/** What has been printed cannot be taken back, so a command that prints as it reads has one attempt. */
function firstOptions(session: Session, found: Found, options: { infer?: unknown }): object {
  if (session.mayGuess) return { ...options, [HASTY]: true };
  if (!session.printsAsItReads || options.infer !== undefined) return options;
  const size = found.files.reduce((sum, file) => sum + file.size, 0);
  return session.stdout.isFile || size <= MOST_INSPECTED ? fromEveryRow(found, options) : options;
}

/** Runs `job`, which reads its inputs through `read`, and perhaps runs it once more. */
export async function withWidening<T>(session: Session, job: (read: Read) => Promise<T>): Promise<T> {
  const sampled: DataFrame[] = [];
  // What a reader unpacks must be where this engine's workers can see it.
  const read: Read = (found, options) => readFound(found, { ...options, engine: session.engine });
  const checked = async (frame: DataFrame, { files }: Found, options: { onBadRow?: unknown }): Promise<DataFrame> => {
    if (options.onBadRow === 'skip') await session.requireGoodRow(frame, filesText(files[0]!.name, files.length));
    return frame;
  };
  try {
    session.rejects?.start();
    return await job(async (found, options) => {
      sampled.push(await session.inspecting(read(found, firstOptions(session, found, options))));
      return checked(sampled.at(-1)!, found, options);
    });
  } catch (error) {
    if (error instanceof LongerThanExpected && session.mayGuess) {
      session.mayGuess = false;
      return withWidening(session, job);
    }
    if (codeOf(error) !== 'TYPE_TOO_NARROW') throw error;
    const problem = (error as DdfError).message.split('\n')[0]!;
    if (session.hasPrinted)
      throw new DdfError('TYPE_TOO_NARROW', problem, {
        remedy: 'The types came from samples, and the output so far is incomplete. Run it again with --infer all.',
      });
    session.warn(`${problem} Starting again, with types from every row.`);
  }
  session.rejects?.start();
  return job(async (found, options) => {
    const frame = await session.inspecting(read(found, fromEveryRow(found, options)));
    const [before, after] = [sampled.shift()?.schema ?? {}, frame.schema];
    for (const name of frame.columns)
      if (before[name] && before[name] !== after[name])
        session.warn(`Widened ${quoted(name)} from ${before[name]} to ${after[name]}.`);
    return checked(frame, found, options);
  });
}
