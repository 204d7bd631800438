// A frame as `console.log` shows it.
import { keyTexts } from '../../io/table/divisions.js';
import { typeName } from '../../io/table/types.js';
import { alignedLines } from '../../io/table-text.js';
import { grouped, plural, printable, quoted } from '../../io/wording.js';
import { knownLayouts } from '../lower/known-layout.js';
import { indexOf } from '../plan/index-of.js';
import type { Plan } from '../plan/nodes.js';
import { engineFor } from '../runtime/engine.js';

const MOST = { columns: 50, divisions: 6 };

export function frameText(plan: Plan, inBrief: boolean): string {
  const [{ schema }, index] = [plan, indexOf(plan)];
  const { npartitions, divisions } = knownLayouts([plan], engineFor().budget.blockSize).get(plan)!;
  const heading = [
    `DataFrame: ${plural(schema.length, 'column')}`,
    npartitions === undefined ? 'partitions not yet known' : plural(npartitions, 'partition'),
    index === null ? 'no index' : `index ${quoted(index)}`,
  ].join(', ');
  if (inBrief) return `[${heading}]`;
  const lines = alignedLines(
    schema.slice(0, MOST.columns).map(({ name, type }) => [printable(name), printable(typeName(type))]),
  );
  if (schema.length > MOST.columns) lines.push(`… and ${grouped(schema.length - MOST.columns)} more`);
  const whole = [heading, ...lines].join('\n  ');
  if (index === null) return whole;
  const keys = divisions ? keyTexts(divisions).map((key) => quoted(key, 40).slice(1, -1)) : ['not yet known'];
  if (keys.length > MOST.divisions) keys.splice(3, keys.length - 5, '…');
  return `${whole}\ndivisions: ${keys.join(', ')}`;
}
