import { typeName } from '../../io/table/types.js';
import { alignedLines } from '../../io/table-text.js';
import { printable } from '../../io/wording.js';
import type { DataFrame } from '../frame/dataframe.js';
import { jsonText } from '../job/json.js';
import type { Command } from './command.js';
import { INPUT_DETAILS, INPUT_FLAGS, withInput } from './inputs.js';
import { rowType } from './row-type.js';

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
  flags: {
    Printing: { typescript: { help: 'Print the TypeScript type of the rows that toRows gives' } },
    Reading: INPUT_FLAGS,
  },
  examples: [
    'ddf schema trips.csv',
    'ddf schema trips.csv --json > schema.json',
    'ddf schema trips.parquet --typescript > row.ts',
  ],
  run(line, session) {
    const form = line.oneOf('json', 'typescript');
    return withInput(line.operands, line, session, ({ frame }) => {
      if (form === 'typescript') return session.print(rowType(frame.plan.schema));
      const entries = [...typesOf(frame)].map((pair) => `  ${pair.map(jsonText).join(': ')}`);
      return session.print(form === 'json' ? `{\n${entries.join(',\n')}\n}` : schemaLines(frame).join('\n'));
    });
  },
};
