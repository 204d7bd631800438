import { DdfError, invalid } from '../../io/errors.js';
import {
  BOOL,
  type DataType,
  isBlank,
  isInteger,
  isMoment,
  namesOf,
  sameType,
  typeName,
} from '../../io/table/types.js';
import { quoted } from '../../io/wording.js';
import { fieldOf } from '../expr/check.js';
import { common } from '../expr/coerce.js';
import { literalOf } from '../expr/literals.js';
import { call, column } from '../expr/tree.js';
import { checkDistinct, drop } from './columns.js';
import { assign } from './expressions.js';
import { indexOf } from './index-of.js';
import type { Merge, MergeKey, MergeKind, MergeOutput, Plan } from './nodes.js';
import { nameMaker } from './rowwise.js';

export interface MergeSpec {
  readonly leftOn?: readonly string[];
  readonly rightOn?: readonly string[];
  readonly how: MergeKind;
  readonly suffixes: readonly string[];
  readonly isCross?: boolean;
}

/** With no keys given: the two indexes, or else the columns that both have. */
function keyNames(left: Plan, right: Plan, { leftOn, rightOn, isCross }: MergeSpec): readonly (readonly string[])[] {
  if (isCross) return [[], []];
  const indexes = [indexOf(left), indexOf(right)];
  const shared = namesOf(left.schema).filter((name) => namesOf(right.schema).includes(name));
  const names =
    leftOn || rightOn
      ? [leftOn ?? [], rightOn ?? []]
      : indexes.includes(null)
        ? [shared, shared]
        : indexes.map((name) => [name!]);
  if (names[0]!.length > 0 && names[0]!.length === names[1]!.length) return names;
  throw invalid(
    'merge needs one or more keys, and as many on each side.',
    "Pass on, or both leftOn and rightOn. To pair every row with every other, pass how: 'cross'.",
  );
}

export function keyOf(left: Plan, right: Plan, leftName: string, rightName: string, step = 'merge'): MergeKey {
  const [a, b] = [
    fieldOf(left.schema, leftName, `${step}, left side`),
    fieldOf(right.schema, rightName, `${step}, right side`),
  ];
  try {
    return { left: leftName, right: rightName, type: common(a.type, b.type) };
  } catch {
    throw new DdfError(
      'TYPE_MISMATCH',
      `${step}: ${quoted(a.name)} is ${typeName(a.type)} on the left, but ${quoted(b.name)} is ${typeName(b.type)} on the right.`,
      {
        remedy: {
          library: 'Cast one of them first.',
          cli: 'Give them one type with --types or --join-types, or in a job file cast one of them first.',
        },
      },
    );
  }
}

export function outputsOf(
  left: Plan,
  right: Plan,
  keys: readonly MergeKey[],
  { how, suffixes }: MergeSpec,
): MergeOutput[] {
  if (how === 'semi' || how === 'anti') return left.schema.map(({ name, type }) => ({ name, type, left: name }));
  const shared = new Map(keys.filter((key) => key.left === key.right).map((key) => [key.left, key]));
  const others = right.schema.filter(({ name }) => !shared.has(name));
  const clashes = new Set(namesOf(others).filter((name) => namesOf(left.schema).includes(name)));
  const named = (name: string, side: number): string => (clashes.has(name) ? name + suffixes[side] : name);
  return [
    ...left.schema.map(({ name, type }): MergeOutput => {
      if (!shared.has(name)) return { name: named(name, 0), type, left: name };
      const keepsType = (how === 'inner' || how === 'left') && !isBlank(type);
      return { name, type: keepsType ? type : shared.get(name)!.type, left: name, right: name };
    }),
    ...others.map(({ name, type }) => ({ name: named(name, 1), type, right: name })),
  ];
}

function alignment(
  left: Plan,
  right: Plan,
  keys: readonly MergeKey[],
  outputs: readonly MergeOutput[],
  how: MergeKind,
): Merge['aligned'] {
  const key = keys.find((each) => each.left === indexOf(left) && each.right === indexOf(right));
  if (!key) return undefined;
  const types = [fieldOf(left.schema, key.left, 'merge').type, fieldOf(right.schema, key.right, 'merge').type] as [
    DataType,
    DataType,
  ];
  if (!sameType(...types) && !types.every(isInteger) && !types.every(isMoment)) return undefined;
  const neverNull = (output: MergeOutput): boolean =>
    (how === 'right' || output.left === key.left) && (!['right', 'outer'].includes(how) || output.right === key.right);
  return { key, index: outputs.find(neverNull)?.name };
}

export function merge(left: Plan, right: Plan, spec: MergeSpec): Plan {
  const [leftOn, rightOn] = keyNames(left, right, spec);
  const keys = leftOn!.map((name, i) => keyOf(left, right, name, rightOn![i]!));
  const schema = outputsOf(left, right, keys, spec);
  checkDistinct(namesOf(schema), 'merge (pass other suffixes)');
  return {
    kind: 'merge',
    inputs: [left, right],
    how: spec.how,
    keys,
    schema,
    aligned: alignment(left, right, keys, schema, spec.how),
  };
}

/** With a last column that says which sides each row is from. A side that may lack a row is marked before the merge. */
export function indicatedMerge(left: Plan, right: Plan, spec: MergeSpec, name: string): Plan {
  const plain = merge(left, right, spec);
  checkDistinct([...namesOf(plain.schema), name], 'merge (pass another indicator)');
  const newName = nameMaker(left.schema, right.schema, [...plain.schema, { name, type: BOOL }]);
  const marks = (['right', 'left'] as const).map((other) =>
    [other, 'outer'].includes(spec.how) ? newName() : undefined,
  );
  const [markedLeft, markedRight] = [left, right].map((side, i) =>
    marks[i] ? assign(side, [[marks[i], literalOf(true)]], 'merge') : side,
  );
  const branches = marks.flatMap((mark, i) =>
    mark ? [call('isNull', [column(mark)]), literalOf(i === 0 ? 'right_only' : 'left_only')] : [],
  );
  const otherwise = literalOf(spec.how === 'anti' ? 'left_only' : 'both');
  const origin = branches.length > 0 ? call('case', [...branches, otherwise]) : otherwise;
  return drop(
    assign(merge(markedLeft!, markedRight!, spec), [[name, origin]], 'merge'),
    marks.filter((mark) => mark !== undefined),
  );
}
