import { type DataCell, html, type Markup, type MarkupContent } from "./markup.js";

export interface ReportColumn<Item> {
  readonly heading: string;
  /** Stands in the table's head in place of `heading`. */
  readonly head?: Markup;
  /** `name` and `words` are set left, and `plot` holds a drawing. Any other is a number's column. */
  readonly className?: string;
  show(item: Item): MarkupContent;
  /** Its cells in the CSV file, by their headings, with numbers in full. */
  data(item: Item): Readonly<Record<string, DataCell>>;
}

/** A column whose text is the same on the page and in the file. */
export function textColumn<Item>(
  heading: string,
  text: (item: Item) => string,
  className = "name",
): ReportColumn<Item> {
  const key = heading.toLowerCase().replace(/\W+/g, "_");
  return { heading, className, show: text, data: (item) => ({ [key]: text(item) }) };
}

/**
 * A table, with its CSV file attached under `name`. One that has the class `stacked` loses its head in a narrow window,
 * and the style sheet puts each cell's label before it.
 */
export function table<Item>(
  name: string,
  columns: readonly ReportColumn<Item>[],
  items: readonly Item[],
  { className = "", rowClass = (_: Item): string => "" } = {},
): Markup {
  const head = columns.map(
    (one) => html`<th scope="col" class="${one.className}">${one.head ?? one.heading}</th>`,
  );
  const rows = items.map((item) => {
    const cells = columns.map(
      (one) => html`<td class="${one.className}" data-label="${one.heading}">${one.show(item)}</td>`,
    );
    return html`<tr class="${rowClass(item)}">${cells}</tr>\n`;
  });
  const records = items.map((item) => Object.assign({}, ...columns.map((column) => column.data(item))));
  const markup = html`<table class="${name} ${className}"><thead><tr>${head}</tr></thead><tbody>\n${rows}</tbody></table>`;
  return withData(markup, name, records);
}

/** Attaches records, which all have the same keys, as a CSV file. */
export function withData(
  markup: Markup,
  name: string,
  records: readonly Readonly<Record<string, DataCell>>[],
): Markup {
  if (records.length === 0) return markup;
  return markup.attaching({ name, rows: [Object.keys(records[0]!), ...records.map(Object.values)] });
}
