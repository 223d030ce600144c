export type Child = Node | string | null | false;

/** A string becomes a text node, and is never parsed. */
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

export function card(className: string, title: Child, ...body: Child[]): HTMLElement {
  return element("div", `card ${className}`, element("h3", "", title), ...body);
}

export const note = (...children: Child[]): HTMLElement => element("p", "note", ...children);

export const imputedMark = (): HTMLElement => element("span", "caveat", " mostly\u00a0imputed");

/** In a narrow window a table has no head, and the style sheet puts each cell's label before it. */
export function cell(className: string, label: string, ...children: Child[]): HTMLElement {
  const made = element("td", className, ...children);
  made.dataset.label = label;
  return made;
}

export function table(className: string, head: readonly Child[], rows: readonly Child[]): HTMLElement {
  const headRow = element("thead", "", element("tr", "", ...head));
  return element("table", className, headRow, element("tbody", "", ...rows));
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
