import { existsSync } from 'node:fs';
import { invalid } from '../../io/errors.js';
import { treeOf } from '../expr/builder.js';
import { column } from '../expr/tree.js';
import { checkDistinct } from '../plan/columns.js';
import type { Command } from './command.js';
import { INPUT_DETAILS, INPUT_FLAGS, withInput } from './inputs.js';
import { splitPair } from './line.js';
import { PRINT_FLAGS, rowPrinter } from './printing.js';
import { CHOOSING_FLAGS, chosen, ORDER_FLAGS, ordered, SHAPING } from './shaping.js';

/** A hive folder such as year=2024 has no brackets, and an aggregate always does. */
const isAggregate = (operand: string): boolean => /^("[^"]*"|[^=/\\]+)=.*\(.*\)/s.test(operand) && !existsSync(operand);

export const agg: Command = {
  name: 'agg',
  summary: 'Print aggregates, for all rows or for each group',
  operands: '<inputs…> name=EXPR…',
  minOperands: 2,
  details: INPUT_DETAILS,
  flags: {
    [SHAPING]: { ...CHOOSING_FLAGS, by: { value: 'a,b', help: 'The columns to group by' }, ...ORDER_FLAGS },
    Printing: PRINT_FLAGS,
    Reading: INPUT_FLAGS,
  },
  examples: [
    "ddf agg trips.csv --by city 'trips=count()' 'fare=mean(fare)'",
    "ddf agg trips.parquet --where 'fare > 0' 'rate=sum(tip) / sum(fare)'",
    "ddf agg trips.csv --by city 'trips=count()' --sort trips:desc --limit 5 --to csv",
  ],
  async run(line, session) {
    const formulas = line.operands.filter(isAggregate).map((text) => splitPair('agg', text));
    const paths = line.operands.filter((operand) => !isAggregate(operand));
    if (formulas.length === 0 || paths.length === 0)
      throw invalid('agg needs an input and an aggregate.', "For example: ddf agg trips.csv 'trips=count()'");
    checkDistinct(
      formulas.map(([name]) => name),
      'agg',
    );
    const print = rowPrinter(line, session);
    session.willReadAll();
    const keys = line.list('by') ?? [];
    await withInput(
      paths,
      line,
      session,
      (input) => print(ordered(chosen(input, line).groupBy(keys).agg(new Map(formulas)), line)),
      [...keys.map(column), ...formulas.map(([, formula]) => treeOf(formula))],
    );
    session.summarize();
  },
};
