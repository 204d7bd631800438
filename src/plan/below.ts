// Which conditions may be applied to a node's input in place of its result.
import { type Field, isFloat, sameType } from '../../io/table/types.js';
import { columnsIn, replace, some, type Typed, typedColumn } from '../expr/tree.js';
import type { Plan } from './nodes.js';

/** The condition as `node`'s input at `position` must meet it, if applying it there gives the same rows. */
export function below(condition: Typed, node: Plan, position: number): Typed | undefined {
  const names = [...columnsIn([condition])];
  const onlyIn = (allowed: readonly string[]): Typed | undefined =>
    names.every((name) => allowed.includes(name)) ? condition : undefined;
  switch (node.kind) {
    case 'filter':
    case 'loc':
    case 'resetIndex':
      return condition;
    case 'sort':
      return node.limit === undefined ? condition : undefined;
    case 'asof':
    case 'merge': {
      const [side, how] = [position === 0 ? 'left' : 'right', 'how' in node ? node.how : 'left'] as const;
      // A side whose place may be taken by nulls has to keep its rows, or they would come back as those.
      if (how === 'outer' || how === (position === 0 ? 'right' : 'left')) return undefined;
      const { schema } = node.inputs[position]!;
      const sourceOf = (name: string): Field | undefined => {
        const output = node.schema.find((field) => field.name === name)!;
        return schema.find((field) => field.name === output[side] && sameType(field.type, output.type));
      };
      if (names.length === 0 || !names.every(sourceOf)) return undefined;
      return replace(condition, (part) => (part.kind === 'column' ? typedColumn(sourceOf(part.name)!) : undefined));
    }
    case 'project': {
      const sources = new Map(node.outputs.map(({ name, expr }) => [name, expr]));
      if (names.some((name) => sources.get(name)!.kind !== 'column')) return undefined;
      return replace(condition, (part) => (part.kind === 'column' ? sources.get(part.name) : undefined));
    }
    case 'aggregate':
    case 'distinct':
      // 0 and -0 are one key, which a condition could tell apart.
      return node.keys.length === 0 || some(condition, (part) => part.kind === 'column' && isFloat(part.type))
        ? undefined
        : onlyIn(node.keys);
    case 'explode':
      return names.includes(node.name) ? undefined : condition;
    case 'melt':
      return onlyIn(node.melt.keep.map(({ name }) => name));
    case 'attach':
      return position === 0 ? onlyIn(node.inputs[0].schema.map(({ name }) => name)) : undefined;
    case 'concat': {
      const { schema } = node.inputs[position]!;
      const missing = (part: Typed): boolean =>
        part.kind === 'column' && !schema.some(({ name, type }) => name === part.name && sameType(type, part.type));
      return some(condition, missing) ? undefined : condition;
    }
    default:
      return undefined;
  }
}
