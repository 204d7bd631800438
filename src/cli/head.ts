import type { Command } from './command.js';
import { INPUT_DETAILS, INPUT_FLAGS, withInput } from './inputs.js';
import { SHAPING_FLAGS, shaped } from './shaping.js';
import { printRows } from './table.js';

export const head: Command = {
  name: 'head',
  summary: 'Print the first rows',
  operands: '<inputs…>',
  minOperands: 1,
  details: INPUT_DETAILS,
  flags: {
    Printing: { rows: { short: 'n', value: 'N', help: 'How many rows (default: 10)' } },
    Shaping: SHAPING_FLAGS,
    Reading: INPUT_FLAGS,
  },
  examples: ['ddf head trips.parquet', 'ddf head trips.csv -n 3 --json'],
  run(line, session) {
    const count = line.count('rows') ?? 10;
    session.engine.warm(1);
    return withInput(line.operands, line, session, ({ frame }) => printRows(shaped(frame, line).limit(count), session));
  },
};
