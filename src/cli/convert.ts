import { invalid } from '../../io/errors.js';
import { COMPRESSIONS, type Compression } from '../../io/parquet/options.js';
import { plural, printable, quoted } from '../../io/wording.js';
import type { Command } from './command.js';
import { INPUT_DETAILS, INPUT_FLAGS, withInput } from './inputs.js';

export const convert: Command = {
  name: 'convert',
  summary: 'Convert CSV to Parquet',
  operands: '<inputs…> <output>',
  minOperands: 2,
  details: [
    INPUT_DETAILS,
    'An output that ends in .parquet is one file; any other is a folder of parts.',
    'Nothing appears at the output until all of it is written.',
  ].join('\n'),
  flags: {
    Reading: INPUT_FLAGS,
    Writing: {
      overwrite: { help: 'Replace the output if it exists' },
      compression: { value: 'CODEC', help: `${COMPRESSIONS.join(', ')} (default: snappy)` },
      'row-group-size': { value: 'ROWS', help: 'The most rows in a row group' },
    },
  },
  examples: [
    'ddf convert trips.csv trips.parquet',
    "ddf convert 'logs/*.tsv' logs_parquet --types user=string --compression zstd --overwrite",
  ],
  async run(line, session) {
    const output = line.operands.at(-1)!;
    if (output === '-' || /\.(csv|tsv|jsonl?|gz|zst)$/i.test(output)) {
      throw invalid(
        `The last argument is the output, and ${quoted(output)} cannot be Parquet.`,
        'End with a .parquet file or a folder.',
      );
    }
    const options = {
      mode: line.has('overwrite') ? 'overwrite' : 'error',
      compression: line.text('compression') as Compression | undefined,
      rowGroupSize: line.count('row-group-size', 1),
    } as const;
    session.engine.warm(1);
    const result = await withInput(line.operands.slice(0, -1), line, session, ({ frame }) =>
      frame.toParquet(output, { ...options, ...session.run }),
    );
    const seconds = Math.round(performance.now()) / 1000;
    if (session.json) console.log(JSON.stringify({ ...result, seconds }));
    else
      session.summarize(
        `Wrote ${plural(result.rows, 'row')} to ${printable(output)} (${plural(result.files.length, 'file')}) in ${seconds.toFixed(1)} s.`,
      );
  },
};
