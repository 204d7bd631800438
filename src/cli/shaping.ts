// The flags that choose and compute rows and columns.
import { treeOf } from '../expr/builder.js';
import { columnsIn, readingsOf, some, type Tree } from '../expr/tree.js';
import type { DataFrame } from '../frame/dataframe.js';
import type { Flags } from './command.js';
import { type CommandLine, splitPair } from './line.js';

export const ROW_FLAGS: Flags = {
  assign: { value: 'name=EXPR', help: 'Add or replace a column; repeatable, and each sees those before' },
  where: { value: 'EXPR', help: 'Keep the rows where it is true; repeatable, and it sees assigned columns' },
};

export const SHAPING_FLAGS: Flags = {
  ...ROW_FLAGS,
  select: { value: 'a,b', help: 'Keep these columns, after --assign and --where' },
};

export function shaped(input: DataFrame, line: CommandLine): DataFrame {
  const assignments = (line.all('assign') ?? []).map((text) => splitPair('--assign', text));
  const assigned = new Set(assignments.map(([name]) => name));
  const conditions = line.all('where') ?? [];
  const isAssigned = (part: Tree): boolean =>
    part.kind === 'column' && readingsOf(part).some((name) => assigned.has(name));
  // A condition on the input's own columns goes first, so that it can keep bad rows from an assignment.
  const early = conditions.filter((text) => !some(treeOf(text), isAssigned));
  let frame = early.reduce((df, text) => df.filter(text), input);
  for (const pair of assignments) frame = frame.assign(new Map([pair]));
  for (const text of conditions) if (!early.includes(text)) frame = frame.filter(text);
  const names = line.list('select');
  return names ? frame.select(names) : frame;
}

/** The input's columns that it takes to get `results` from the shaped rows. Without any, the result is every column. */
export function columnsNeeded(line: CommandLine, results = line.list('select')): string[] | undefined {
  if (!results) return undefined;
  const namesIn = (texts: readonly string[]): Iterable<string> => columnsIn(texts.map((text) => treeOf(text)));
  const needed = new Set([...results, ...namesIn(line.all('where') ?? [])]);
  for (const [name, formula] of (line.all('assign') ?? []).map((text) => splitPair('--assign', text)).reverse()) {
    needed.delete(name);
    for (const used of namesIn([formula])) needed.add(used);
  }
  return [...needed];
}
