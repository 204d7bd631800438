import type { Command } from './command.js';
import { INPUT_DETAILS, INPUT_FLAGS, withInput } from './inputs.js';
import { PRINT_FLAGS, rowPrinter } from './printing.js';
import { SHAPING, SHAPING_FLAGS, shaped } from './shaping.js';

export const head: Command = {
  name: 'head',
  summary: 'Print the first rows',
  operands: '<inputs…>',
  minOperands: 1,
  details: INPUT_DETAILS,
  flags: {
    Printing: { rows: { short: 'n', value: 'N', help: 'How many rows (default: 10)' }, ...PRINT_FLAGS },
    [SHAPING]: SHAPING_FLAGS,
    Reading: INPUT_FLAGS,
  },
  examples: [
    'ddf head trips.parquet',
    'ddf head trips.csv -n 3 --json',
    'ddf head trips.csv --sort fare:desc --to csv',
  ],
  run(line, session) {
    const count = line.count(line.oneOf('rows', 'limit') ?? 'rows') ?? 10;
    const print = rowPrinter(line, session);
    session.engine.warm(1);
    return withInput(line.operands, line, session, (input) => print(shaped(input, line).limit(count)));
  },
};
