import { html, type Markup, type MarkupContent } from "./markup.js";

export type Tone = "good" | "warn" | "bad" | "plain";

/** One of the large numbers at the top of a report. */
export interface KeyFigure {
  readonly label: string;
  readonly value: string;
  readonly note: string;
}

type Sentence = string | false | null | undefined;

/** A browser would break a line at a date's hyphens. */
export function prose(...sentences: Sentence[]): Markup {
  const pieces = sentences
    .filter(Boolean)
    .join(" ")
    .split(/(\d{4}-\d\d-\d\d(?: \d\d:\d\d)?)/);
  return html`${pieces.map((piece, i) => (i % 2 ? html`<time>${piece}</time>` : piece))}`;
}

export const note = (...sentences: Sentence[]): Markup => html`<p class="note">${prose(...sentences)}</p>`;

export const notice = (text: string, tone: Tone = "warn"): Markup =>
  html`<p class="notice ${tone}">${prose(text)}</p>`;

export function card(className: string, title: string, ...body: MarkupContent[]): Markup {
  return html`<section class="card ${className}"><h3>${title}</h3>${body}</section>\n`;
}

export function folded(summary: string, ...body: MarkupContent[]): Markup {
  return html`<details><summary>${summary}</summary>${body}</details>`;
}

/** Shows the first items, and folds the rest under a summary that counts them. */
export function foldedAfter(
  shown: number,
  items: readonly Markup[],
  noun: string,
  wrap = (some: readonly Markup[]): Markup => html`${some}`,
): Markup {
  if (items.length <= shown + 1) return wrap(items);
  return html`${wrap(items.slice(0, shown))}${folded(`${items.length - shown} more ${noun}`, wrap(items.slice(shown)))}`;
}

export const figureGrid = (figures: readonly MarkupContent[]): Markup =>
  html`<div class="plots">${figures}</div>`;

export function keyFigures(figures: readonly KeyFigure[]): Markup {
  const items = figures.map(
    ({ label, value, note: text }) =>
      html`<div class="figure"><dt>${label}</dt><dd><b>${prose(value)}</b><small>${prose(text)}</small></dd></div>`,
  );
  return html`<dl class="figures">${items}</dl>`;
}
