import type { Command } from './command.js';
import { INPUT_DETAILS, INPUT_FLAGS, withInput } from './inputs.js';
import { selected } from './needed.js';
import { chosen, SHAPING, UNORDERED_FLAGS } from './shaping.js';

export const count: Command = {
  name: 'count',
  summary: 'Print the number of rows',
  operands: '<inputs…>',
  minOperands: 1,
  details: `${INPUT_DETAILS}\nAll the rows of Parquet are counted from its footers.`,
  flags: { [SHAPING]: UNORDERED_FLAGS, Reading: INPUT_FLAGS },
  examples: ["ddf count trips.parquet --where 'fare > 50'", 'ddf count trips.csv --select city --distinct'],
  async run(line, session) {
    const uses = selected(line) ?? [];
    const rows = await withInput(line.operands, line, session, (input) => chosen(input, line).count(session.run), uses);
    await session.print(session.json ? JSON.stringify({ rows }) : String(rows));
  },
};
