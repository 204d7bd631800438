// Finding lazy values inside arrays, plain objects and Maps, and putting their results in the same places.
import { DdfError } from '../../io/errors.js';

const MAX_DEPTH = 100;

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  const prototype = typeof value === 'object' && value !== null ? Object.getPrototypeOf(value) : undefined;
  // Not a comparison with Object.prototype, which differs between the contexts that test runners make.
  return prototype === null || (prototype !== undefined && Object.getPrototypeOf(prototype) === null);
}

/**
 * Applies `change` to everything in `value` that is not one of those containers. A container in which nothing changed
 * is not copied. `path` is valid only during the call.
 */
export function mapNested(
  value: unknown,
  change: (leaf: unknown, path: readonly unknown[]) => unknown,
  path: unknown[] = [],
  open = new Set<unknown>(),
): unknown {
  const isList = Array.isArray(value);
  if (!isList && !(value instanceof Map) && !isPlainObject(value)) return change(value, path);
  if (open.has(value)) return value;
  if (path.length > MAX_DEPTH) throw new DdfError('LIMIT_EXCEEDED', `A value nests more than ${MAX_DEPTH} deep.`);
  open.add(value);
  const changes = new Map<unknown, unknown>();
  for (const [key, item] of isList || value instanceof Map ? value.entries() : Object.entries(value)) {
    path.push(key);
    const changed = mapNested(item, change, path, open);
    path.pop();
    if (!Object.is(changed, item)) changes.set(key, changed);
  }
  open.delete(value);
  if (changes.size === 0) return value;
  if (isList) return value.map((item, i) => (changes.has(i) ? changes.get(i) : item));
  return value instanceof Map ? new Map([...value, ...changes]) : { ...value, ...Object.fromEntries(changes) };
}
