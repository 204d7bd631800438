// A group-by as partial, combine and final steps.
import { type DataType, type Field, INT64, isNested, namesOf, type Schema } from '../../../io/table/types.js';
import { listed } from '../../../io/wording.js';
import type { GroupCall } from '../../compute/aggregate/grouping.js';
import type { Aggregate as Definition } from '../../expr/functions/definition.js';
import { definitionOf } from '../../expr/functions/index.js';
import { literal, literalOf } from '../../expr/literals.js';
import { exprText, nameText } from '../../expr/print.js';
import { identityOf, type Named, type Typed, type TypedCall, typedColumn } from '../../expr/tree.js';
import type { Aggregate } from '../../plan/nodes.js';
import { nameMaker, passedOn, schemaOfOutputs } from '../../plan/rowwise.js';
import type { GroupStep, Step } from '../../worker/ops.js';
import type { GraphBuilder } from '../builder.js';
import { extend, extendWith } from '../chain.js';
import { holdsWholeGroups, type Layout, withColumns, withStep } from '../layout.js';
import { Shuffle } from '../shuffle/shuffle.js';
import { bringTogether, type Reduction } from './reduce.js';

export type Grouped = Pick<Aggregate, 'keys' | 'calls' | 'splitOut'>;

export function aggregateText({ keys, calls }: Grouped): string {
  const outputs = calls.map(({ name, expr }) => `${nameText(name)} = ${exprText(expr)}`).join(', ');
  return [outputs, keys.length > 0 && `by ${keys.map(nameText).join(', ')}`].filter(Boolean).join(' ');
}

const definition = ({ expr }: Named<TypedCall>): Definition => definitionOf(expr.fn) as Definition;
const ofStates = (calls: readonly GroupCall[]): GroupCall[] => calls.map((call) => ({ ...call, from: 'states' }));
const statesOf = (calls: readonly GroupCall[]): Schema => [...new Set(calls.map(({ states }) => states))].flat();
const isBounded = (call: GroupCall): boolean =>
  definition(call).bounded ?? !call.states.some(({ type }) => isNested(type));
const onlyIf = (wanted: boolean, { name, expr }: Named): Named => ({
  name,
  expr: wanted ? expr : literal(null, expr.type),
});

/** The steps of one group-by. Its calls have names for the columns that carry them between tasks. */
class Stages {
  readonly keys: Schema;
  /** An aggregate of distinct values reads a column of `values`, once the rows have been grouped by those too. */
  readonly calls: readonly GroupCall[];
  readonly values: Named[] = [];
  readonly newName: () => string;
  readonly #label: string;
  readonly #place: string | undefined;
  /** What the other calls read, where rows are repeated for the sake of `values`. */
  readonly #arguments: Named[] = [];
  /** Counts the rows of each distinct value, if a call needs that. */
  readonly #tally: GroupCall[] = [];

  constructor(input: Schema, grouped: Grouped, step: string) {
    this.keys = grouped.keys.map((key) => input.find(({ name }) => name === key)!);
    this.newName = nameMaker(
      input,
      grouped.calls.map(({ name }) => ({ name, type: INT64 })),
    );
    this.#label = `${step} ${aggregateText(grouped)}`.slice(0, 400);
    this.#place = grouped.calls.some((call) => definition(call).ordered) ? this.newName() : undefined;
    const isRepeated = grouped.calls.some((call) => definition(call).distinct);
    const kept = (list: Named[], expr: Typed): Typed => {
      const known = list.find((each) => identityOf(each.expr) === identityOf(expr));
      if (!known) list.push({ name: this.newName(), expr });
      return typedColumn({ name: (known ?? list.at(-1)!).name, type: expr.type });
    };
    const shared = new Map<string, Schema>();
    this.calls = grouped.calls.map((call) => {
      const [{ name, expr }, { family, distinct, states, skipsBy = 0 }] = [call, definition(call)];
      const identity = family ? `${family} ${identityOf(expr.args[0]!)}` : `output ${name}`;
      if (!shared.has(identity))
        shared.set(
          identity,
          states(expr).map((type) => this.field(type)),
        );
      const repeated = (arg: Typed, i: number): Typed =>
        i === skipsBy || arg.kind !== 'literal' ? kept(distinct ? this.values : this.#arguments, arg) : arg;
      const args = isRepeated ? (expr.args.length > 0 ? expr.args : [literalOf(true)]).map(repeated) : [...expr.args];
      if (distinct === 'counted') args.push(this.#rowsOfValue());
      return { name, expr: { ...expr, args }, states: shared.get(identity)!, from: 'rows' };
    });
  }

  #rowsOfValue(): Typed {
    const expr: TypedCall = { kind: 'call', fn: 'count', args: [], type: INT64 };
    this.#tally[0] ??= { name: this.newName(), expr, states: [this.field(INT64)], from: 'rows' };
    return typedColumn(this.#tally[0].states[0]!);
  }

  field(type: DataType): Field {
    return { name: this.newName(), type };
  }

  group(keys: Schema, calls: readonly GroupCall[], output: GroupStep['output']): GroupStep {
    return { kind: 'group', keys, calls, output, place: this.#place, label: this.#label };
  }

  /** What comes before the first grouping. Each column of `values` gets rows of its own, which others skip. */
  prepare(layout: Layout): Layout {
    const [place, { values }] = [this.#place, this];
    const numbered =
      place === undefined ? layout : withStep(layout, '', (partition) => ({ kind: 'number', name: place, partition }));
    if (values.length === 0) return numbered;
    const always = passedOn(place === undefined ? this.keys : [...this.keys, { name: place, type: INT64 }]);
    const sets = [...(this.#arguments.length > 0 ? [undefined] : []), ...values].map((own) => [
      ...always,
      ...values.map((value) => onlyIf(value === own, value)),
      ...this.#arguments.map((argument) => onlyIf(!own, argument)),
    ]);
    return withStep(numbered, '', { kind: 'project', sets, label: this.#label });
  }

  get byValue(): { keys: Schema; calls: GroupCall[] } {
    const keys = [...this.keys, ...this.values.map(({ name, expr }) => ({ name, type: expr.type }))];
    return { keys, calls: [...this.calls.filter((call) => !definition(call).distinct), ...this.#tally] };
  }

  /** From rows that have been grouped by the values too. */
  get counting(): GroupCall[] {
    return this.calls.map((call) => (definition(call).distinct ? call : { ...call, from: 'states' }));
  }

  reduction(keys: Schema, calls: readonly GroupCall[]): Reduction {
    const group = this.keys.length > 0 ? ` of ${listed(namesOf(this.keys))}` : '';
    return {
      schema: [...keys, ...statesOf(calls)],
      keys: namesOf(keys),
      combine: (layout) => withStep(layout, 'combine', this.group(keys, ofStates(calls), 'states')),
      bounded: calls.every(isBounded),
      oversized: `${this.#label.split(' ')[0]}: an exact quantile or a list needs each group${group} to fit in memory`,
    };
  }
}

/** Rows to results, for partitions that each hold whole groups. */
export function aggregateHere(layout: Layout, input: Schema, grouped: Grouped, label = 'agg'): Layout {
  const stages = new Stages(input, grouped, label);
  const { keys, calls } = stages.byValue;
  const steps: Step[] =
    stages.values.length > 0
      ? [stages.group(keys, calls, 'states'), stages.group(stages.keys, stages.counting, 'results')]
      : [stages.group(keys, calls, 'results')];
  return steps.reduce((so, step) => withStep(so, label, step), stages.prepare({ parts: layout.parts }));
}

/** With no keys, all the lists would meet in one task. So each gets a task of its own, and only the results meet. */
function listByList(graph: GraphBuilder, partials: Layout, stages: Stages): Layout {
  const families = new Map<Schema | undefined, GroupCall[]>();
  for (const call of stages.calls) {
    const list = isBounded(call) ? undefined : call.states;
    families.set(list, [...(families.get(list) ?? []), call]);
  }
  const apart = [...families.values()];
  const route = { kind: 'columns', names: apart.map((calls) => namesOf(statesOf(calls))) } as const;
  const { schema, oversized } = stages.reduction([], stages.calls);
  const shuffle = new Shuffle(graph, schema, route, apart.length, oversized);
  for (const [i, chain] of partials.parts.entries()) shuffle.write(chain, i);
  const [first, ...others] = shuffle.readAll().map((chain, i) => {
    const own = { ...chain, source: { ...chain.source, schema: statesOf(apart[i]!) } };
    return extend(own, 'final agg', stages.group([], ofStates(apart[i]!), 'results'));
  });
  const row = others.reduce((chain, other, i) => {
    const results = schemaOfOutputs(apart[i + 1]!);
    return extendWith(
      chain,
      '',
      [graph.seal(other, i + 1)],
      (input) => ({ kind: 'attach', input, schema: results }),
      true,
    );
  }, first!);
  return withColumns(
    { parts: [row] },
    stages.calls.map(({ name }) => name),
  );
}

/** Rows to results, wherever the rows of a group lie. */
export async function aggregateAll(
  graph: GraphBuilder,
  layout: Layout,
  input: Schema,
  grouped: Grouped,
  label = 'agg',
): Promise<Layout> {
  const stages = new Stages(input, grouped, label);
  const { keys, calls } = stages.byValue;
  let [rows, step] = [stages.prepare({ parts: layout.parts }), stages.group(keys, calls, 'states')];
  if (stages.values.length > 0) {
    // Grouped by the values too, so that no one group's values need fit in memory.
    const reduction = stages.reduction(keys, calls);
    rows = reduction.combine(
      await bringTogether(graph, rows, {
        ...reduction,
        folding: { step: { ...step, partial: true }, label, schema: input },
      }),
    );
    step = stages.group(stages.keys, stages.counting, 'states');
  }
  const lists = new Set(stages.calls.filter((call) => !isBounded(call)).map(({ states }) => states));
  if (stages.keys.length === 0 && lists.size > 1) return listByList(graph, withStep(rows, label, step), stages);
  const together = await bringTogether(graph, rows, {
    ...stages.reduction(stages.keys, stages.calls),
    splitOut: grouped.splitOut,
    folding: { step: { ...step, partial: true }, label, schema: input },
  });
  return withStep(together, 'final agg', stages.group(stages.keys, ofStates(stages.calls), 'results'));
}

export async function lowerAggregate(node: Aggregate, graph: GraphBuilder): Promise<Layout> {
  const {
    keys,
    splitOut,
    inputs: [input],
  } = node;
  const layout = await graph.lower(input);
  const isWhole =
    (layout.parts.length === 1 && splitOut === 1) || (splitOut === undefined && holdsWholeGroups(input, layout, keys));
  return isWhole ? aggregateHere(layout, input.schema, node) : aggregateAll(graph, layout, input.schema, node);
}
