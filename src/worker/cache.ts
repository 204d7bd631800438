// What a worker has prepared from a value that many tasks share, kept until no task has asked for it for a while.

const IDLE_MS = 2000;
const MAX_ENTRIES = 32;

const entries = new Map<string, { readonly value: Promise<unknown>; readonly timer: NodeJS.Timeout }>();

function forget(id: string): void {
  clearTimeout(entries.get(id)?.timer);
  entries.delete(id);
}

export function prepared<T>(id: string, prepare: () => Promise<T>): Promise<T> {
  const known = entries.get(id);
  known?.timer.refresh();
  if (known) return known.value as Promise<T>;
  const value = prepare();
  entries.set(id, { value, timer: setTimeout(forget, IDLE_MS, id).unref() });
  if (entries.size > MAX_ENTRIES) forget(entries.keys().next().value!);
  return value;
}
