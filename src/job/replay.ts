// Runs a fixture at three block sizes, since no result may depend on the partitions, and checks what it expects.
import { dirname } from 'node:path';
import { DdfError, invalid, type Warning } from '../../io/errors.js';
import { toArrays } from '../../io/table/rows.js';
import { parseType, typeName } from '../../io/table/types.js';
import { printable, shown } from '../../io/wording.js';
import type { DataFrame } from '../frame/dataframe.js';
import { executeOne } from '../lower/execute.js';
import { collect, divisionsOf } from '../lower/goal.js';
import { checkFlag, checkOptions, checkTexts, entriesOf, optional } from '../runtime/arguments.js';
import type { RunOptions } from '../runtime/engine.js';
import { diffRows, isSameRow } from './compare.js';
import { findInputs, readFound } from './formats.js';
import { buildFrame, type Job, loadJob, type Reader } from './job.js';
import { jsonText } from './json.js';

interface Expectation {
  readonly columns?: unknown;
  readonly types?: Record<string, string>;
  readonly rows?: unknown[];
  readonly ordered?: boolean;
  readonly divisions?: unknown;
  readonly partitionRows?: unknown;
  readonly warning?: string[];
  readonly error?: string[];
}

const CHECKS = ['columns', 'types', 'rows', 'divisions', 'partitionRows', 'warning', 'error'] as const;
const BLOCKS = [1, 3, 17];

function expectationOf(job: Job): Expectation {
  const expect = (job.expect ?? {}) as Expectation;
  checkOptions('expect', expect, [...CHECKS, 'ordered']);
  if (CHECKS.every((key) => expect[key] === undefined))
    throw invalid('The fixture expects nothing.', `Give it an "expect" with any of ${CHECKS.join(', ')}.`);
  if (expect.rows !== undefined && !Array.isArray(expect.rows))
    throw invalid(`expect: rows must be a list of lists, not ${shown(expect.rows)}.`);
  const words = (key: 'warning' | 'error') => optional(expect[key], (list) => checkTexts(`expect: ${key}`, list));
  return {
    ...expect,
    ordered: checkFlag('ordered', expect.ordered ?? true),
    warning: words('warning'),
    error: words('error'),
  };
}

const holdsWords = (message: string, words: readonly string[]): boolean =>
  words.every((word) => message.toLowerCase().includes(word.toLowerCase()));

function difference(what: string, found: unknown, expected: unknown): string[] {
  return expected === undefined || jsonText(found) === jsonText(expected)
    ? []
    : [`${what}:`, `  - expected ${jsonText(expected)}`, `  + found    ${jsonText(found)}`];
}

async function checkDivisions({ plan }: DataFrame, expected: unknown, options: RunOptions): Promise<string[]> {
  if (expected === undefined) return [];
  const keys = await executeOne(divisionsOf(plan), options);
  const found = keys ? toArrays({ names: [''], columns: [keys], length: keys.length }, 'exact').flat() : null;
  return found && isSameRow(found, expected, () => keys!.type) ? [] : difference('divisions', found, expected);
}

async function checkFrame(frame: DataFrame, expect: Expectation, options: RunOptions): Promise<string[]> {
  const parts = await executeOne(
    collect(
      frame.plan,
      (batch) => toArrays(batch, 'exact'),
      (all) => all,
    ),
    options,
  );
  const types = new Map(frame.plan.schema.map(({ name, type }) => [name, typeName(type)]));
  return [
    ...difference('columns', frame.columns, expect.columns),
    ...entriesOf('expect: types', expect.types ?? {}).flatMap(([name, type]) =>
      difference(`type of ${jsonText(name)}`, types.get(name), typeName(parseType(type))),
    ),
    ...(await checkDivisions(frame, expect.divisions, options)),
    ...difference(
      'partitionRows',
      parts.map((rows) => rows.length),
      expect.partitionRows,
    ),
    ...(expect.rows
      ? diffRows(
          parts.flat(),
          expect.rows,
          frame.plan.schema.map(({ type }) => type),
          expect.ordered!,
        )
      : []),
  ];
}

async function runOnce(
  job: Job,
  expect: Expectation,
  folder: string,
  blocks: number,
  options: RunOptions,
): Promise<string[]> {
  const warnings: string[] = [];
  const onWarning = ({ message }: Warning): number => warnings.push(message);
  const reader: Reader = async (paths, given) => {
    const found = await findInputs(paths, given);
    const size = found.files.reduce((sum, file) => sum + file.size, 1);
    return readFound(found, { ...given, onWarning, blockSize: blocks === 1 ? 2 ** 30 : Math.ceil(size / blocks) });
  };
  let problems: string[];
  try {
    problems = await checkFrame(await buildFrame(job, folder, reader), expect, { ...options, onWarning });
    if (expect.error) problems.push(`error: expected one with ${jsonText(expect.error)}, but there was none`);
  } catch (error) {
    if (!(error instanceof DdfError) || error.code === 'ABORTED') throw error;
    if (!expect.error) return `error: ${error.message}`.split('\n');
    problems = holdsWords(error.message, expect.error) ? [] : difference('error', error.message, expect.error);
  }
  if (expect.warning && !warnings.some((message) => holdsWords(message, expect.warning!)))
    problems.push(...difference('warning', warnings, expect.warning));
  return problems;
}

/** What is wrong, as lines to print. Inputs are looked for in `data`, or else beside the fixture. */
export async function replayFixture(path: string, data: string | undefined, options: RunOptions): Promise<string[]> {
  try {
    const job = await loadJob(path);
    const expect = expectationOf(job);
    for (const blocks of BLOCKS) {
      const problems = await runOnce(job, expect, data ?? dirname(path), blocks, options);
      if (problems.length > 0)
        return [`with the input ${blocks === 1 ? 'whole' : `in about ${blocks} blocks`}:`, ...problems.map(printable)];
    }
    return [];
  } catch (error) {
    if (!(error instanceof DdfError) || error.code === 'ABORTED') throw error;
    return error.message.split('\n');
  }
}
