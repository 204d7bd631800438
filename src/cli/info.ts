import { Reading } from '../../io/csv/kernel.js';
import { alignedLines } from '../../io/table-text.js';
import { byteSize, grouped, printable, quoted } from '../../io/wording.js';
import type { DataFrame } from '../frame/dataframe.js';
import { jsonText } from '../job/json.js';
import type { Plan } from '../plan/nodes.js';
import type { Command } from './command.js';
import { INPUT_DETAILS, INPUT_FLAGS, type Input, withInput } from './inputs.js';
import { schemaLines, typesOf } from './schema.js';
import type { Session } from './session.js';

const CODECS = ['none', 'snappy', 'gzip', 'lzo', 'brotli', 'lz4', 'zstd', 'lz4'];

const distinct = (values: readonly string[]): string => [...new Set(values)].join(' ');

/** What was detected, or what the footers say. */
function formatFacts(plan: Plan): Record<string, string | number> {
  if (plan.kind === 'csv') {
    const { files, sampled } = plan.table;
    return {
      delimiter: distinct(files.map(({ dialect }) => dialect.delimiter)),
      encoding: distinct(
        files.map(({ encoding, coding }) => coding.wideEncoding ?? (encoding === 'undecided' ? 'utf-8' : encoding)),
      ),
      compression: distinct(files.map(({ coding }) => coding.compression ?? 'none')),
      firstDataLine: files[0]!.data.line,
      inferredFrom: sampled ? 'samples' : 'every row',
    };
  }
  if (plan.kind !== 'parquet') return {};
  const groups = plan.files.flatMap(({ footer }) => footer.rowGroups);
  const codecs = groups.flatMap((group) => group.chunks.flat().map(({ codec }) => CODECS[codec] ?? 'unknown'));
  return { rowGroups: groups.length, compression: distinct(codecs) };
}

/** How each CSV column is read, where that is not the plain way. */
function readings(plan: Plan): Map<string, string> {
  const WORDS = {
    decimalComma: 'decimal comma',
    groups: 'thousands separators',
    dayFirst: 'day first',
    monthFirst: 'month first',
    given: 'given',
  };
  const described = (plan.kind === 'csv' ? plan.table.format.columns : []).map(({ name, reading, format }) => {
    const words = Object.entries(WORDS).flatMap(([bit, word]) =>
      reading & Reading[bit as keyof typeof WORDS] ? word : [],
    );
    return [name, [...words, ...(format ? [format] : [])].join(', ')] as const;
  });
  return new Map(described.filter(([, text]) => text));
}

function factText(name: string, value: string | number): string {
  if (name === 'bytes') return `${grouped(value as number)} (${byteSize(value as number)})`;
  if (typeof value === 'number') return grouped(value);
  return name === 'delimiter' ? quoted(value) : printable(value);
}

/** The columns are those of `result`, if the input has been shaped. */
export async function printFacts(
  { frame, format, files }: Input,
  session: Session,
  { rows, result = frame }: { rows?: number; result?: DataFrame },
): Promise<void> {
  const facts = {
    format,
    files: files.length,
    bytes: files.reduce((sum, file) => sum + file.size, 0),
    ...(rows !== undefined && { rows }),
    partitions: await frame.npartitions(session.run),
    ...(frame.index !== null && { index: frame.index }),
    ...formatFacts(frame.plan),
  };
  if (session.json) {
    await session.print(
      jsonText({ ...facts, columns: result.columns, schema: typesOf(result), readAs: readings(frame.plan) }),
    );
    return;
  }
  const spaced = (name: string): string => name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
  const lines = Object.entries({ ...facts, columns: result.columns.length }).map(([name, value]) => [
    spaced(name),
    factText(name, value),
  ]);
  await session.print(
    [...alignedLines(lines), ...schemaLines(result, readings(frame.plan)).map((line) => `  ${line}`)].join('\n'),
  );
}

export const info: Command = {
  name: 'info',
  summary: 'Print the size, row count, layout and columns',
  operands: '<inputs…>',
  minOperands: 1,
  details: `${INPUT_DETAILS}\nCounting the rows of CSV reads all of it, and checks the shape of each row.`,
  flags: { Reading: INPUT_FLAGS },
  examples: ['ddf info trips.csv', 'ddf info trips_parquet --json'],
  run: (line, session) =>
    withInput(line.operands, line, session, async (input) =>
      printFacts(input, session, { rows: await input.frame.count(session.run) }),
    ),
};
