// A function's `args`, with the results of the lazy values in their places.
import { deserialize } from 'node:v8';
import { valueReader } from '../../../io/table/rows.js';
import type { Parcel } from '../../graph/task.js';
import { bodyOf } from '../../runtime/body.js';
import { prepared } from '../cache.js';
import { batchOf } from '../context.js';
import type { UserCall } from '../ops.js';

/** A copy of `container` with `value` at `path`. */
export function withValueAt(container: unknown, path: readonly unknown[], value: unknown): unknown {
  if (path.length === 0) return value;
  const [key, ...rest] = path;
  if (container instanceof Map) return new Map(container).set(key, withValueAt(container.get(key), rest, value));
  const inner = withValueAt((container as Record<string, unknown>)[key as string], rest, value);
  return Array.isArray(container)
    ? container.with(key as number, inner)
    : { ...(container as object), [key as string]: inner };
}

export async function argsOf({ args }: UserCall, inputs: readonly Parcel[]): Promise<unknown> {
  if (!args) return undefined;
  return prepared(args.id, async () => {
    const template = inputs[args.input]!;
    let filled = template.body || template.file ? deserialize(Buffer.from(await bodyOf(template))) : template.value;
    for (const { path, as, schema, input } of args.fills) {
      const batch = await batchOf(inputs[input]!, schema);
      const value =
        as === 'value'
          ? valueReader(batch.columns[0]!, batch.names[0]!, 'numbers')(0)
          : (await import('../../../io/table/arrow.js')).toArrow([batch]);
      filled = withValueAt(filled, path, value);
    }
    return filled;
  });
}
