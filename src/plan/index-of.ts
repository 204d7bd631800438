// Which steps keep a frame's index.
import { DdfError } from '../../io/errors.js';
import { type Field, isMoment, typeName } from '../../io/table/types.js';
import { quoted } from '../../io/wording.js';
import type { Plan } from './nodes.js';
import { nodesOf } from './walk.js';

const known = new WeakMap<Plan, string | null>();

function derive(node: Plan, inherited: string | null): string | null | undefined {
  switch (node.kind) {
    case 'parquet':
    case 'memory':
      return node.index?.name;
    case 'setIndex':
      return node.name;
    case 'concat':
      return node.index;
    case 'merge':
      return node.aligned?.index;
    case 'asof':
      return node.schema.find(({ left }) => left === inherited)?.name;
    case 'project': {
      const copies = node.outputs.filter(({ expr }) => expr.kind === 'column' && expr.name === inherited);
      const renames = node.outputs.every(({ expr }) => expr.kind === 'column');
      return (copies.find(({ name }) => name === inherited) ?? (renames ? copies[0] : undefined))?.name;
    }
    case 'map':
      return node.preservesIndex ? inherited : null;
    case 'partitions':
      return node.positions.every((position, i) => i === 0 || position > node.positions[i - 1]!) ? inherited : null;
    case 'filter':
    case 'attach':
    case 'beside':
    case 'limit':
    case 'sample':
    case 'explode':
    case 'loc':
    case 'repartition':
    case 'window':
    case 'fillPeriods':
      return inherited;
    case 'csv':
    case 'jsonl':
    case 'arrow':
    case 'works':
    case 'aggregate':
    case 'distinct':
    case 'melt':
    case 'userSql':
    case 'resetIndex':
    case 'sort':
      return null;
  }
}

export function indexOf(plan: Plan): string | null {
  for (const node of nodesOf([plan], (each) => !known.has(each))) {
    const name = derive(node, node.inputs[0] ? known.get(node.inputs[0])! : null);
    known.set(node, node.schema.some((field) => field.name === name) ? name! : null);
  }
  return known.get(plan) ?? null;
}

export function requireIndex(plan: Plan, step: string, ofMoments = false): Field {
  const field = plan.schema.find(({ name }) => name === indexOf(plan));
  if (!field)
    throw new DdfError('INDEX_REQUIRED', `${step} needs an index, and this frame has none.`, {
      remedy: 'Call setIndex first.',
    });
  if (!ofMoments || isMoment(field.type)) return field;
  throw new DdfError(
    'INDEX_REQUIRED',
    `${step} needs an index of dates or timestamps, and ${quoted(field.name)} is ${typeName(field.type)}.`,
  );
}
