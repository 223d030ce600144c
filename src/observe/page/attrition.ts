import { element, table } from "./parts/dom.js";
import { count, TOO_FEW } from "./parts/format.js";
import type { CountView, GroupDetail } from "./parts/view.js";

function countsTable(
  headings: [string, string],
  rows: readonly (readonly [string, number | null])[],
): HTMLElement {
  const row = ([words, value]: (typeof rows)[number]): HTMLElement =>
    element(
      "tr",
      "",
      element("td", "name", words),
      element("td", "", value === null ? TOO_FEW : count(value)),
    );
  return table("", [element("th", "name", headings[0]), element("th", "", headings[1])], rows.map(row));
}

/** Who is fitted and who is not, then what reached no window. There is no total, which would undo a withheld count. */
export function attritionTables(detail: GroupDetail | null, losses: readonly CountView[]): HTMLElement[] {
  const tables: HTMLElement[] = [];
  if (detail) {
    const reasons = detail.attrition.map(({ why, episodes }) => [`Not fitted. ${why}`, episodes] as const);
    tables.push(countsTable(["In the window", "Episodes"], [["Fitted", detail.fitted], ...reasons]));
  }
  const lost = losses.map((loss) => [loss.name, loss.count] as const);
  if (lost.length > 0)
    tables.push(countsTable(["Left out of the cohort, over all its groups", "Number"], lost));
  return tables;
}
