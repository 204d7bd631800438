// Elements are built from nodes and text, never from HTML, so that users' names stay text.

type Child = Node | string | false | undefined;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter((child) => child !== false && child !== undefined));
  return made;
}

const PALETTE = ['#3b76e3', '#ee9d2b', '#23a58b', '#9a63d8', '#d9649f', '#35aede', '#8aab2f', '#b9794a', '#6a6fd6'];

export const colorOf = (step: number): string => PALETTE[step % PALETTE.length]!;

export function painted(className: string, color: string): HTMLElement {
  const made = element('span', className);
  made.style.background = color;
  return made;
}

/** A colour of the light or the dark theme. */
export const themed = (name: string): string => getComputedStyle(document.body).getPropertyValue(`--${name}`);

/** Leaves what is there if nothing changed, so that the reader's selection and scrolling survive an update. */
export function fill(parent: HTMLElement, ...children: Node[]): void {
  const old = parent.childNodes;
  if (old.length !== children.length || children.some((child, i) => !child.isEqualNode(old[i]!)))
    parent.replaceChildren(...children);
}
