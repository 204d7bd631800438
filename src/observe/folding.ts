// A graph that is too large to read, folded into its stages.

/** A call, or a stage of a frame. */
export interface Box {
  readonly title: string;
  /** What boxes must share to be folded together. By default, the title. */
  readonly family?: string;
  readonly lines: readonly string[];
  /** Undefined if the data decides. */
  readonly tasks: number | undefined;
  readonly inputs: Box[];
}

const MAX_BOXES = 64;
const MAX_EDGES = 256;

/** Each after its inputs. */
function sorted(boxes: readonly Box[]): Box[] {
  const users = new Map(boxes.map((box) => [box, [] as Box[]]));
  const missing = new Map(boxes.map((box) => [box, box.inputs.length]));
  for (const box of boxes) for (const input of box.inputs) users.get(input)!.push(box);
  const order = boxes.filter(({ inputs }) => inputs.length === 0);
  for (const box of order)
    for (const user of users.get(box)!) if (missing.set(user, missing.get(user)! - 1).get(user) === 0) order.push(user);
  return order;
}

const familyOf = (box: Box): string => box.family ?? box.title;

/** `keyOf` is given the groups of a box's inputs. */
function merged(boxes: readonly Box[], keyOf: (box: Box, before: readonly Group[]) => string): Box[] {
  const groups = new Map<string, Group>();
  const groupOf = new Map<Box, Group>();
  for (const box of boxes) {
    const before = [...new Set(box.inputs.map((input) => groupOf.get(input)!))];
    const key = keyOf(box, before);
    if (!groups.has(key)) groups.set(key, { key, id: groups.size, members: [], before: new Set() });
    const group = groups.get(key)!;
    groupOf.set(box, group);
    group.members.push(box);
    for (const other of before) group.before.add(other);
  }
  const folded = new Map([...groups.values()].map((group) => [group, summary(group.members)]));
  for (const [{ before }, box] of folded) for (const other of before) box.inputs.push(folded.get(other)!);
  return [...folded.values()];
}

interface Group {
  readonly key: string;
  readonly id: number;
  readonly members: Box[];
  readonly before: Set<Group>;
}

function summary(members: readonly Box[]): Box {
  if (members.length === 1) return { ...members[0]!, inputs: [] };
  const families = [...new Set(members.map(familyOf))];
  return {
    title: families.length > 3 ? `${families.slice(0, 3).join(', ')}, …` : families.join(', '),
    lines: [],
    tasks: members.every(({ tasks }) => tasks !== undefined)
      ? members.reduce((sum, { tasks }) => sum + tasks!, 0)
      : undefined,
    inputs: [],
  };
}

/** The least folding that fits: by step and what comes before it, then by step alone, then by depth. */
export function fold(all: readonly Box[]): readonly Box[] {
  const fits = (boxes: readonly Box[]): boolean =>
    boxes.length <= MAX_BOXES && boxes.reduce((sum, { inputs }) => sum + inputs.length, 0) <= MAX_EDGES;
  if (fits(all)) return all;
  const boxes = sorted(all);
  const byStage = (box: Box, before: readonly Group[]): string =>
    before.find(({ members }) => familyOf(members[0]!) === familyOf(box))?.key ??
    `${before.map(({ id }) => id).sort()} ${familyOf(box)}`;
  for (const keyOf of [byStage, familyOf]) {
    const folded = merged(boxes, keyOf);
    if (fits(folded)) return folded;
  }
  const depths = new Map<Box, number>();
  for (const box of boxes)
    depths.set(box, 1 + box.inputs.reduce((most, input) => Math.max(most, depths.get(input)!), 0));
  const band = Math.ceil([...depths.values()].reduce((most, depth) => Math.max(most, depth)) / 16);
  return merged(boxes, (box) => String(Math.ceil(depths.get(box)! / band)));
}
