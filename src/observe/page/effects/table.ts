import { figuresOf, headingsOf, mayBeChance, NO_FIGURE } from "../../../report/words/coefficient-columns.js";
import { type ForestAxis, forestAxis } from "../../figures/forest-axis.js";
import { cell, element, mark, table } from "../parts/dom.js";
import { tickLabel, typeset } from "../parts/format.js";
import type { Bounded, CoefficientView, ModelView } from "../parts/view.js";
import { covariateName, givesRatios, ranked } from "./covariate.js";

const LEADING_CLASSES = ["effect", "bounds"];

function figureCells(coefficient: CoefficientView, { family, isWeak }: ModelView): HTMLElement[] {
  const headings = headingsOf(family);
  return figuresOf(coefficient, family, isWeak).map((shown, at) => {
    const text = shown === NO_FIGURE ? "–" : typeset([shown].flat().join(" to "));
    return cell(LEADING_CLASSES[at] ?? "minor", headings[at]!, text);
  });
}

function plotted({ effect, plotScale: by }: CoefficientView): Bounded | null {
  return effect && { value: effect.value * by, low: effect.low * by, high: effect.high * by };
}

/** One row a coefficient, with a forest plot down the middle. */
export function effectsTable(model: ModelView): HTMLElement {
  const drawn = model.coefficients.flatMap((coefficient) => plotted(coefficient) ?? []);
  const axis = forestAxis(drawn, givesRatios(model));
  const ticks = axis.ticks.map(({ at, label }) => {
    const tick = mark("tick", at);
    tick.append(tickLabel(label));
    return tick;
  });
  const head = [
    element("th", "name", "Covariate"),
    element("th", "plot", element("p", "", "For one standard deviation"), element("div", "track", ...ticks)),
    ...headingsOf(model.family).map((heading) => element("th", "", heading)),
  ];
  const rows = ranked(model.coefficients).map((coefficient) => {
    const made = element(
      "tr",
      "",
      element("td", "name", ...covariateName(coefficient)),
      element("td", "plot", track(plotted(coefficient), axis)),
      ...figureCells(coefficient, model),
    );
    made.classList.toggle("unsure", mayBeChance(coefficient));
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
