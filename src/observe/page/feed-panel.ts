import { element } from "./dom.js";
import { count } from "./format.js";
import type { CountView, StatusView } from "./view.js";

const MOST_ROWS = 12;

const total = (counts: readonly CountView[]): number => counts.reduce((sum, row) => sum + row.count, 0);

/** The totals in the page's head. */
export function feedTotals({ messages, imputed, lag, deadLetters }: StatusView): HTMLElement[] {
  const totals: [string, number][] = [
    ["messages", messages],
    ["records published", imputed],
    ["dead letters", total(deadLetters)],
  ];
  if (lag.length > 0) totals.push(["behind", total(lag)]);
  return totals.map(([label, value]) => element("li", "", element("b", "", count(value)), ` ${label}`));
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
  const isFirstWith = (note: string, i: number): boolean => shown.findIndex((row) => row.note === note) === i;
  const rows = shown.map(({ name, count: value, note }, i) =>
    element(
      "li",
      "",
      element("span", "name", name),
      element("b", "", count(value)),
      note !== "" && isFirstWith(note, i) && element("small", "", note.replaceAll("`", "")),
    ),
  );
  const body = rows.length > 0 ? element("ul", "counts", ...rows) : element("p", "note", whenEmpty);
  return element("div", "card", element("h3", "", title), body);
}
