export type Child = Node | string | null | false;

/** The only way that the page makes an element. A string becomes a text node, and is never parsed. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter((child) => child !== null && child !== false));
  return made;
}

/** Leaves an unchanged part alone, so that the reader keeps a selection or a tooltip. */
export function fill(parent: Element, ...children: Child[]): void {
  const wanted = element("div", "", ...children).childNodes;
  const shown = parent.childNodes;
  if (wanted.length === shown.length && [...wanted].every((node, i) => node.isEqualNode(shown[i]!))) return;
  parent.replaceChildren(...wanted);
}

export function titled<Made extends HTMLElement>(made: Made, title: string): Made {
  made.title = title;
  return made;
}

/** A mark on a track, between two shares of the track's width. */
export function mark(className: string, from: number, to?: number): HTMLElement {
  const made = element("span", className);
  made.style.left = `${100 * from}%`;
  if (to !== undefined) made.style.width = `${100 * (to - from)}%`;
  return made;
}

export function figure(label: string, value: string, note: string): HTMLElement {
  return element(
    "div",
    "figure",
    element("dt", "", label),
    element("dd", "", element("b", "", value), element("small", "", note)),
  );
}
