/** A binary heap that gives the item with the lowest `priority` first. */
export class PriorityQueue<T extends { readonly priority: number }> {
  readonly #items: T[] = [];

  get size(): number {
    return this.#items.length;
  }

  get first(): T | undefined {
    return this.#items[0];
  }

  push(item: T): void {
    const items = this.#items;
    let at = items.length;
    for (; at > 0 && items[(at - 1) >> 1]!.priority > item.priority; at = (at - 1) >> 1)
      items[at] = items[(at - 1) >> 1]!;
    items[at] = item;
  }

  pop(): T | undefined {
    const items = this.#items;
    const first = items[0];
    const last = items.pop();
    if (!last || items.length === 0) return first;
    let at = 0;
    for (let child = 1; child < items.length; at = child, child = child * 2 + 1) {
      if (child + 1 < items.length && items[child + 1]!.priority < items[child]!.priority) child++;
      if (items[child]!.priority >= last.priority) break;
      items[at] = items[child]!;
    }
    items[at] = last;
    return first;
  }
}
