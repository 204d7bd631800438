import { invalid } from '../../io/errors.js';
import { COMPRESSIONS, type Compression, type Encodings } from '../../io/parquet/options.js';
import { quoted } from '../../io/wording.js';
import type { DataFrame } from '../frame/dataframe.js';
import type { Command } from './command.js';
import { printFacts } from './info.js';
import { INPUT_DETAILS, INPUT_FLAGS, withInput } from './inputs.js';
import type { CommandLine } from './line.js';
import { SHAPING_FLAGS, shaped } from './shaping.js';

function laidOut(frame: DataFrame, line: CommandLine): DataFrame {
  const [index, npartitions] = [line.text('index'), line.count('npartitions', 1)];
  if (index !== undefined) return frame.setIndex(index, { npartitions });
  return npartitions ? frame.repartition({ npartitions }) : frame;
}

export const convert: Command = {
  name: 'convert',
  summary: 'Convert CSV, JSON Lines, Arrow or Parquet to Parquet',
  operands: '<inputs…> <output>',
  minOperands: 2,
  details: [
    INPUT_DETAILS,
    'An output that ends in .parquet is one file; any other is a folder of parts.',
    'Nothing appears at the output until all of it is written.',
  ].join('\n'),
  flags: {
    Reading: INPUT_FLAGS,
    Shaping: SHAPING_FLAGS,
    Writing: {
      index: { value: 'COLUMN', help: 'Sort by this column, and record which keys each partition holds' },
      npartitions: { value: 'N', help: 'How many partitions, and so how many files in a folder' },
      'partition-by': { value: 'a,b', help: 'Write hive folders for the values of these columns' },
      append: { help: 'Add to the output, which must have the same columns' },
      replace: { help: 'Replace the hive folders that there are rows for, and keep the others' },
      resume: { help: 'Reuse what an interrupted run finished, and keep what this one does' },
      'dry-run': { help: 'Print what was detected, and write nothing' },
      overwrite: { help: 'Replace the output if it exists' },
      compression: { value: 'CODEC', help: `${COMPRESSIONS.join(', ')} (default: snappy)` },
      encodings: { value: 'KIND', help: 'compatible (default), or compact: smaller, but not for every reader' },
      'row-group-size': { value: 'ROWS', help: 'The most rows in a row group' },
    },
  },
  examples: [
    'ddf convert trips.csv trips.parquet',
    "ddf convert trips.csv paid --where 'fare > 0' --assign 'rate=tip / fare' --select id,rate",
    "ddf convert 'logs/*.tsv' logs_parquet --types user=string --compression zstd --overwrite",
    'ddf convert today.csv trips --partition-by day --replace',
  ],
  async run(line, session) {
    const output = line.operands.at(-1)!;
    if (output === '-' || /\.(csv|tsv|jsonl?|gz|zst)$/i.test(output)) {
      throw invalid(
        `The last argument is the output, and ${quoted(output)} cannot be Parquet.`,
        'End with a .parquet file or a folder.',
      );
    }
    const [mode = 'error', other] = (['overwrite', 'append', 'replace'] as const).filter((flag) => line.has(flag));
    if (other) throw invalid(`Pass --${mode} or --${other}, not both.`);
    if (line.has('resume') && line.has('rejects'))
      throw invalid(
        '--resume cannot go with --rejects: the bad rows of the partitions that it reuses would be missing.',
      );
    const options = {
      mode,
      partitionBy: line.list('partition-by'),
      resume: line.has('resume'),
      compression: line.text('compression') as Compression | undefined,
      encodings: line.text('encodings') as Encodings | undefined,
      rowGroupSize: line.count('row-group-size', 1),
    } as const;
    if (!line.has('dry-run')) session.willReadAll();
    await withInput(line.operands.slice(0, -1), line, session, async (input) => {
      const frame = laidOut(shaped(input.frame, line), line);
      const write = frame.sinkParquet(output, options);
      if (line.has('dry-run')) await printFacts(input, session, { result: frame });
      else session.wrote(output, await write.compute(session.run));
      if (line.has('dry-run') && line.has('explain')) console.error(await frame.explain());
    });
  },
};
