import { EFFECT_NAMES } from "../../../report/words/coefficient-columns.js";
import { card, element, fill, note } from "../parts/dom.js";
import type { ModelView } from "../parts/view.js";
import { givesRatios, ranked } from "./covariate.js";
import { TrendChart } from "./trend-chart.js";

const SHOWN_AT_FIRST = 8;

/** A small chart for each of the surest covariates, or for all if the reader asks. */
export class Trends {
  readonly #title = element("span", "");
  readonly #grid = element("div", "trends");
  readonly #all = Object.assign(element("input", ""), { type: "checkbox" });
  readonly #choice = element("label", "note", this.#all, " Show every covariate");
  readonly root = card(
    "history",
    this.#title,
    note(
      "By the end of the window, with the 95% interval. Each has its own axis. The dashed line is no effect, and a break is where the data could not tell.",
    ),
    this.#grid,
    this.#choice,
  );
  readonly #charts: TrendChart[] = [];
  #family = "";
  #drawn = "";

  constructor(onChoice: () => void) {
    this.#all.addEventListener("change", onChoice);
  }

  show(model: ModelView | null): void {
    const known = model?.coefficients.filter(({ history }) => history.value.some((v) => v !== null)) ?? [];
    this.root.hidden = known.length === 0 || model!.times.length < 2;
    if (!model || this.root.hidden) return;
    this.#choice.hidden = known.length <= SHOWN_AT_FIRST;
    const wanted = new Set(this.#all.checked ? known : ranked(known).slice(0, SHOWN_AT_FIRST));
    // In the cohort's order, so that charts do not trade places at each refit.
    const shown = known.filter((coefficient) => wanted.has(coefficient));
    const drawn = JSON.stringify([model.times, shown]);
    if (drawn === this.#drawn) return;

    const kept = model.family === this.#family ? shown.length : 0;
    for (const chart of this.#charts.splice(kept)) chart.remove();
    while (this.#charts.length < shown.length) this.#charts.push(new TrendChart(givesRatios(model)));
    this.#grid.replaceChildren(...this.#charts.map(({ root }) => root));
    for (const [i, coefficient] of shown.entries()) this.#charts[i]!.show(model.times, coefficient);
    fill(this.#title, `${EFFECT_NAMES[model.family]}s over time`);
    this.#family = model.family;
    this.#drawn = drawn;
  }
}
