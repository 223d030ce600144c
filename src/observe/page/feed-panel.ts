import { card, element, note } from "./parts/dom.js";
import { count, plural } from "./parts/format.js";
import type { CountView, StatusView } from "./parts/view.js";

const MOST_ROWS = 12;

const total = (counts: readonly CountView[]): number => counts.reduce((sum, row) => sum + row.count, 0);

/** The totals in the page's head. */
export function feedTotals({ messages, records, cohorts, lag, deadLetters }: StatusView): HTMLElement[] {
  // Each cohort has its own record of an episode.
  const over = cohorts.length > 1 ? `, over ${cohorts.length} cohorts` : "";
  return [
    `${plural(messages, "message")} read`,
    records !== null && `${plural(records, "imputed record")} written${over}`,
    plural(total(deadLetters), "dead letter"),
    lag.length > 0 && `${count(total(lag))} behind`,
  ].flatMap((text) => (text ? element("li", "", text) : []));
}

export function feedCards({ live, lag, deadLetters, rejected, unknownCodes }: StatusView): HTMLElement[] {
  const unknown = { name: "unknown codes", count: unknownCodes, note: "sprime inspect lists them" };
  return [
    countsCard("Dead letters", deadLetters, "None."),
    countsCard("Values not used", unknownCodes > 0 ? [unknown, ...rejected] : rejected, "None."),
    ...(live ? [countsCard("Lag, in messages", lag, "No Kafka partition is read here.")] : []),
  ];
}

function countsCard(title: string, counts: readonly CountView[], whenEmpty: string): HTMLElement {
  const rest = counts.slice(MOST_ROWS);
  const shown = counts.slice(0, MOST_ROWS);
  if (rest.length > 0) shown.push({ name: `${rest.length} more`, count: total(rest), note: "" });
  const isFirstWith = (text: string, i: number): boolean => shown.findIndex((row) => row.note === text) === i;
  const rows = shown.map(({ name, count: value, note: text }, i) =>
    element(
      "li",
      "",
      element("span", "name", name),
      element("b", "", count(value)),
      text !== "" && isFirstWith(text, i) && element("small", "", text.replaceAll("`", "")),
    ),
  );
  const body = rows.length > 0 ? element("ul", "counts", ...rows) : note(whenEmpty);
  return card("", title, body);
}
