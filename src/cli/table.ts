// Rows for a person to read, or as JSON.
import { toArrays } from '../../io/table/rows.js';
import { isNumeric, typeName } from '../../io/table/types.js';
import { printable } from '../../io/wording.js';
import type { DataFrame } from '../frame/dataframe.js';
import { jsonText } from '../job/json.js';
import { executeOne } from '../lower/execute.js';
import { collect } from '../lower/goal.js';
import type { Session } from './session.js';

const WIDE =
  /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Hangul}\u3000-\u30ff\uff01-\uff60\uffe0-\uffe6]|\p{Emoji_Presentation}|\ufe0f/u;
let graphemes: Intl.Segmenter | undefined;

/** The terminal cells that text takes. */
function displayWidth(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  graphemes ??= new Intl.Segmenter('en');
  return [...graphemes.segment(text)].reduce((width, { segment }) => width + (WIDE.test(segment) ? 2 : 1), 0);
}

export function alignedLines(rows: readonly (readonly string[])[], toRight: readonly boolean[] = []): string[] {
  const widths = (rows[0] ?? []).map((_, i) => rows.reduce((most, row) => Math.max(most, displayWidth(row[i]!)), 0));
  const padded = (cell: string, i: number): string => {
    const padding = ' '.repeat(widths[i]! - displayWidth(cell));
    return toRight[i] ? padding + cell : cell + padding;
  };
  return rows.map((row) => row.map(padded).join('  ').trimEnd());
}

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
    console.log(`[${objects.join(',')}\n]`);
    return;
  }
  const heading = [columns.map(printable), plan.schema.map(({ type }) => printable(typeName(type)))];
  const toRight = plan.schema.map(({ type }) => isNumeric(type));
  console.log(alignedLines([...heading, ...rows.map((row) => row.map(cellText))], toRight).join('\n'));
}
