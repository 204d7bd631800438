// Rows for a person to read, or as JSON.
import { toArrays } from '../../io/table/rows.js';
import { isNumeric, typeName } from '../../io/table/types.js';
import { alignedLines } from '../../io/table-text.js';
import { printable } from '../../io/wording.js';
import type { DataFrame } from '../frame/dataframe.js';
import { jsonText } from '../job/json.js';
import { executeOne } from '../lower/execute.js';
import { collect } from '../lower/goal.js';
import type { Session } from './session.js';

function cellText(value: unknown): string {
  return typeof value === 'object' ? jsonText(value) : printable(String(value));
}

export async function printRows({ plan, columns }: DataFrame, session: Session): Promise<void> {
  const goal = collect(
    plan,
    (batch) => toArrays(batch, 'exact'),
    (parts) => parts.flat(),
  );
  const rows = await executeOne(goal, session.run);
  if (session.json) {
    const objects = rows.map((row) => `\n  ${jsonText(new Map(columns.map((name, i) => [name, row[i]])))}`);
    await session.print(`[${objects.join(',')}\n]`);
    return;
  }
  const heading = [columns.map(printable), plan.schema.map(({ type }) => printable(typeName(type)))];
  const toRight = plan.schema.map(({ type }) => isNumeric(type));
  await session.print(alignedLines([...heading, ...rows.map((row) => row.map(cellText))], toRight).join('\n'));
}
