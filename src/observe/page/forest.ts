import { element, mark, titled } from "./dom.js";
import { type Axis, forestAxis } from "./forest-axis.js";
import { fixed, percent, significant } from "./format.js";
import type { CoefficientView, Interval } from "./view.js";

const threeDecimals = (value: number): string => fixed(value, 3);

/** One row a coefficient, largest first. `colours` are those of the timeline's lines, by name. */
export function forest(
  coefficients: readonly CoefficientView[],
  colours: ReadonlyMap<string, string>,
): Element {
  const axis = forestAxis(coefficients.map(({ standardized }) => standardized));
  const size = ({ standardized }: CoefficientView): number => Math.abs(standardized.estimate);
  const ticks = axis.ticks.map((tick) => {
    const label = mark("tick", axis.place(tick));
    label.append(significant(tick));
    return label;
  });
  const head = element(
    "tr",
    "",
    element("th", "name", "Covariate"),
    element("th", "plot", element("div", "track", ...ticks)),
    element("th", "estimate", "Estimate"),
    element("th", "bounds", "95% interval"),
    titled(element("th", "kept", "Kept"), "How often the lasso keeps it, in fits on half the patients"),
  );
  const rows = coefficients
    .toSorted((a, b) => size(b) - size(a))
    .map((coefficient) => row(coefficient, axis, colours.get(coefficient.name)));
  const table = element("table", "forest", element("thead", "", head), element("tbody", "", ...rows));
  // Few rows spread out to stand level with the plots beside them, and many close up.
  table.style.setProperty("--row", `clamp(22px, ${Math.floor(400 / rows.length)}px, 72px)`);
  return table;
}

function row(coefficient: CoefficientView, axis: Axis, colour: string | undefined): HTMLElement {
  const { name, unit, standardized, perUnit, selected, selectionFrequency } = coefficient;
  const made = element(
    "tr",
    selected ? "" : "left-out",
    element("td", "name", name),
    element("td", "plot", track(standardized, axis)),
    element("td", "estimate", selected ? threeDecimals(standardized.estimate) : "0"),
    element("td", "bounds", bounds(standardized, threeDecimals)),
    element("td", "kept", percent(selectionFrequency)),
  );
  made.dataset.name = name;
  if (colour) made.style.setProperty("--ink", colour);
  const per = unit ? ` per ${unit}` : "";
  return titled(made, `${name}: ${significant(perUnit.estimate)}${per} (${bounds(perUnit, significant)})`);
}

function bounds({ low, high }: Interval, number: (value: number) => string): string {
  return low === null || high === null ? "no interval" : `${number(low)} to ${number(high)}`;
}

function track({ estimate, low, high }: Interval, axis: Axis): HTMLElement {
  const marks = axis.ticks.map((tick) => mark(tick === 0 ? "zero" : "grid", axis.place(tick)));
  if (low !== null && high !== null) {
    const [from, to] = [axis.place(low), axis.place(high)];
    const clamp = (share: number): number => Math.min(Math.max(share, 0), 1);
    const whisker = mark("whisker", clamp(from), clamp(to));
    whisker.classList.toggle("cut-low", from < 0);
    whisker.classList.toggle("cut-high", to > 1);
    marks.push(whisker);
  }
  return element("div", "track", ...marks, mark("point", axis.place(estimate)));
}
