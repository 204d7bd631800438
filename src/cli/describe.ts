import { toArrays } from '../../io/table/rows.js';
import { type DataType, isNested, typeName } from '../../io/table/types.js';
import { alignedLines } from '../../io/table-text.js';
import { grouped, plural, printable } from '../../io/wording.js';
import { literalOf } from '../expr/literals.js';
import { call, column, type Tree } from '../expr/tree.js';
import { DataFrame } from '../frame/dataframe.js';
import { fromRows } from '../frame/sources.js';
import { executeOne } from '../lower/execute.js';
import { collect } from '../lower/goal.js';
import { aggregate } from '../plan/expressions.js';
import type { Plan } from '../plan/nodes.js';
import type { Command } from './command.js';
import { INPUT_DETAILS, INPUT_FLAGS, withInput } from './inputs.js';
import { PRINT_FLAGS, rowPrinter } from './printing.js';
import type { Session } from './session.js';
import { chosen, SHAPING, UNORDERED_FLAGS } from './shaping.js';

/** `approxNunique` is exact below this. */
const EXACT_BELOW = 4096;
const MOST_SHOWN = 40;

const TYPES = {
  column: 'string',
  type: 'string',
  count: 'int64',
  nulls: 'int64',
  distinct: 'int64',
  approximate: 'bool',
  min: 'string',
  max: 'string',
};

interface Description {
  readonly column: string;
  readonly type: string;
  /** Of the values that are not null. */
  readonly count: number;
  readonly nulls: number;
  readonly distinct: number;
  readonly approximate: boolean;
  readonly min: string | null;
  readonly max: string | null;
}

interface Subject {
  readonly name: string;
  readonly type: DataType;
  readonly tree: Tree;
}

/** A column, and after it the fields of a struct. */
function withFields(subject: Subject): Subject[] {
  const fields = subject.type.kind === 'struct' ? subject.type.fields : [];
  const inner = fields.flatMap(({ name, type }) =>
    withFields({ name: `${subject.name}.${name}`, type, tree: call('field', [subject.tree, literalOf(name)]) }),
  );
  return [subject, ...inner];
}

function measuresOf({ type, tree }: Subject): Record<string, Tree> {
  const count = call('count', [tree]);
  if (isNested(type)) return { count, distinct: call('approxNunique', [call('toJson', [tree])]) };
  return { count, distinct: call('approxNunique', [tree]), min: call('min', [tree]), max: call('max', [tree]) };
}

function boundText(value: unknown): string | null {
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  return value === null || value === undefined ? null : String(value);
}

/** One pass, in which each column has a state of a fixed size. */
async function described(input: Plan, session: Session): Promise<Description[]> {
  const subjects = input.schema.flatMap(({ name, type }) => withFields({ name, type, tree: column(name) }));
  const measures = subjects.flatMap((subject, i) =>
    Object.entries(measuresOf(subject)).map(([measure, tree]) => [`${measure} ${i}`, tree] as const),
  );
  const plan = aggregate(input, [], [['rows', call('count', [])], ...measures], 'describe');
  const goal = collect(
    plan,
    (batch) => toArrays(batch, 'exact'),
    (parts) => parts.flat()[0]!,
  );
  const values = new Map((await executeOne(goal, session.run)).map((value, i) => [plan.schema[i]!.name, value]));
  return subjects.map(({ name, type }, i) => {
    const [count, estimate] = [Number(values.get(`count ${i}`)), Number(values.get(`distinct ${i}`))];
    return {
      column: name,
      type: typeName(type),
      count,
      nulls: Number(values.get('rows')) - count,
      distinct: Math.min(estimate, count),
      approximate: estimate >= EXACT_BELOW,
      min: boundText(values.get(`min ${i}`)),
      max: boundText(values.get(`max ${i}`)),
    };
  });
}

function brief(text: string | null): string {
  if (text === '') return '""';
  const characters = [...(text ?? '').slice(0, 2 * MOST_SHOWN + 2)];
  return printable(characters.length > MOST_SHOWN ? `${characters.slice(0, MOST_SHOWN - 1).join('')}…` : (text ?? ''));
}

function tableOf(rows: readonly Description[]): string {
  const cells = rows.map(({ column, type, nulls, distinct, approximate, min, max }) => [
    printable(column),
    brief(type),
    grouped(nulls),
    `${approximate ? '~' : ''}${grouped(distinct)}`,
    brief(min),
    brief(max),
  ]);
  const lines = alignedLines(
    [['column', 'type', 'nulls', 'distinct', 'min', 'max'], ...cells],
    [false, false, true, true],
  );
  const total = rows[0] ? `${plural(rows[0].count + rows[0].nulls, 'row')}.` : 'No columns.';
  const note = rows.some(({ approximate }) => approximate) ? ' A count with ~ is approximate, by about 2%.' : '';
  return [...lines, '', total + note].join('\n');
}

export const describe: Command = {
  name: 'describe',
  summary: "Print each column's type, nulls, distinct values and range",
  operands: '<inputs…>',
  minOperands: 1,
  details: `${INPUT_DETAILS}\nA count of ${grouped(EXACT_BELOW)} or more distinct values is approximate, and is marked so.`,
  flags: { Printing: PRINT_FLAGS, [SHAPING]: UNORDERED_FLAGS, Reading: INPUT_FLAGS },
  examples: ['ddf describe trips.parquet', "ddf describe trips.csv --where 'fare > 0' --to csv"],
  async run(line, session) {
    const print = rowPrinter(line, session);
    session.willReadAll();
    const rows = await withInput(line.operands, line, session, (input) => described(chosen(input, line).plan, session));
    session.summarize();
    if (line.has('to') || session.json) await print(new DataFrame(fromRows(rows, { types: TYPES }).plan));
    else await session.print(tableOf(rows));
  },
};
