import { typeName } from '../../io/table/types.js';
import { alignedLines } from '../../io/table-text.js';
import { printable } from '../../io/wording.js';
import type { DataFrame } from '../frame/dataframe.js';
import { jsonText } from '../job/json.js';
import type { Command } from './command.js';
import { INPUT_DETAILS, INPUT_FLAGS, withInput } from './inputs.js';

export function typesOf({ plan }: DataFrame): Map<string, string> {
  return new Map(plan.schema.map(({ name, type }) => [name, typeName(type)]));
}

export function schemaLines(frame: DataFrame, notes?: ReadonlyMap<string, string>): string[] {
  return alignedLines([...typesOf(frame)].map(([name, type]) => [name, type, notes?.get(name) ?? ''].map(printable)));
}

export const schema: Command = {
  name: 'schema',
  summary: 'Print the columns and their types',
  operands: '<inputs…>',
  minOperands: 1,
  details: `${INPUT_DETAILS}\nWith --json it prints what --schema reads.`,
  flags: { Reading: INPUT_FLAGS },
  examples: ['ddf schema trips.csv', 'ddf schema trips.csv --json > schema.json'],
  run: (line, session) =>
    withInput(line.operands, line, session, async ({ frame }) => {
      const entries = [...typesOf(frame)].map((pair) => `  ${pair.map(jsonText).join(': ')}`);
      console.log(session.json ? `{\n${entries.join(',\n')}\n}` : schemaLines(frame).join('\n'));
    }),
};
