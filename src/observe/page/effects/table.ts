import { cell, element, mark, table } from "../parts/dom.js";
import { fixed, percent, pValue, ratio, significant, tickLabel } from "../parts/format.js";
import type { Bounded, CoefficientView, ModelView } from "../parts/view.js";
import { covariateName, EFFECT_NAMES, givesRatios, ranked } from "./covariate.js";
import { type ForestAxis, forestAxis } from "./forest-axis.js";

const SURE_BELOW_Q = 0.05;
const NOTHING = "–";

type FigureColumn = readonly [
  className: string,
  heading: string,
  text: (coefficient: CoefficientView) => string,
];

/** The words are those of `sprime fit`. */
function columnsOf(model: ModelView): FigureColumn[] {
  const spell = (effect: Bounded, part: keyof Bounded): string =>
    givesRatios(model)
      ? ratio(Math.exp(effect[part]), Math.exp(effect.high) - Math.exp(effect.low))
      : significant(effect[part]);
  const bounds = (effect: Bounded): string => `${spell(effect, "low")} to ${spell(effect, "high")}`;
  return [
    ["effect", EFFECT_NAMES[model.family], ({ effect }) => (effect ? spell(effect, "value") : NOTHING)],
    ["bounds", "95% interval", ({ effect }) => (effect ? bounds(effect) : "cannot tell")],
    ["minor", "p", ({ effect }) => (effect ? pValue(effect.p) : NOTHING)],
    ["minor", "q", ({ effect }) => (effect ? pValue(effect.q) : NOTHING)],
    ["minor", "Estimate", ({ estimate }) => significant(estimate)],
    ["minor", "Standardised", ({ standardized }) => (standardized === 0 ? "0" : fixed(standardized, 3))],
    ["minor", "Selected", ({ selectionFrequency }) => (model.isWeak ? NOTHING : percent(selectionFrequency))],
    ["minor", "Imputed", ({ missingRate }) => percent(missingRate)],
  ];
}

function plotted({ effect, plotScale: by }: CoefficientView): Bounded | null {
  return effect && { value: effect.value * by, low: effect.low * by, high: effect.high * by };
}

/** One row a coefficient, with a forest plot down the middle. */
export function effectsTable(model: ModelView): HTMLElement {
  const drawn = model.coefficients.flatMap((coefficient) => plotted(coefficient) ?? []);
  const axis = forestAxis(drawn, givesRatios(model));
  const columns = columnsOf(model);
  const ticks = axis.ticks.map(({ at, label }) => {
    const tick = mark("tick", at);
    tick.append(tickLabel(label));
    return tick;
  });
  const head = [
    element("th", "name", "Covariate"),
    element("th", "plot", element("p", "", "For one standard deviation"), element("div", "track", ...ticks)),
    ...columns.map(([, heading]) => element("th", "", heading)),
  ];
  const rows = ranked(model.coefficients).map((coefficient) => {
    const made = element(
      "tr",
      "",
      element("td", "name", ...covariateName(coefficient)),
      element("td", "plot", track(plotted(coefficient), axis)),
      ...columns.map(([className, heading, text]) => cell(className, heading, text(coefficient))),
    );
    made.classList.toggle("unsure", (coefficient.effect?.q ?? 1) >= SURE_BELOW_Q);
    made.classList.toggle("imputed", coefficient.isMostlyImputed);
    made.dataset.name = coefficient.name;
    return made;
  });
  return table("stacked forest", head, rows);
}

function track(effect: Bounded | null, axis: ForestAxis): HTMLElement {
  const marks = axis.ticks.map(({ at }) => mark(at === axis.place(0) ? "zero" : "grid", at));
  if (effect) {
    const [from, at, to] = [axis.place(effect.low), axis.place(effect.value), axis.place(effect.high)];
    const clamp = (share: number): number => Math.min(Math.max(share, 0), 1);
    const whisker = mark("whisker", clamp(from), clamp(to));
    whisker.classList.toggle("cut-low", from < 0);
    whisker.classList.toggle("cut-high", to > 1);
    marks.push(whisker);
    if (at === clamp(at)) marks.push(mark("point", at));
  }
  return element("div", "track", ...marks);
}
