import uPlot from "uplot";
import { element, fill } from "../parts/dom.js";
import { tickLabel } from "../parts/format.js";
import type { CoefficientView } from "../parts/view.js";
import { covariateName } from "./covariate.js";

const HEIGHT = 124;
const [MEASURED, IMPUTED] = ["#2386c8", "#c98410"];
/** Keeps the exponential of a wild interval within what a canvas can draw. */
const WIDEST_LOG_RATIO = 8;
const AXIS: uPlot.Axis = {
  stroke: "#7d8792",
  grid: { stroke: "#8b949e24", width: 1 },
  ticks: { show: false },
  font: "11px Inter, system-ui, sans-serif",
};
/** By the least step in seconds: the label, and what to add where the year, month or day has changed. */
const TIME_LABELS = [
  [365 * 86_400, "{YYYY}", null, null, null, null, null, null, 1],
  [28 * 86_400, "{MMM}", "\n{YYYY}", null, null, null, null, null, 1],
  [86_400, "{D} {MMM}", "\n{YYYY}", null, null, null, null, null, 1],
  [60, "{HH}:{mm}", "\n{D} {MMM}", null, "\n{D} {MMM}", null, null, null, 1],
  [0.001, "{HH}:{mm}:{ss}", "\n{D} {MMM}", null, "\n{D} {MMM}", null, null, null, 1],
];

/** One covariate's effect over time, on an axis of its own so that no other can flatten it. */
export class TrendChart {
  readonly #title = element("p", "");
  readonly #canvas = element("div", "");
  readonly root = element("div", "trend", this.#title, this.#canvas);
  readonly #resizing = new ResizeObserver(() => this.#plot.setSize(this.#size()));
  readonly #plot: uPlot;
  #colour = MEASURED;

  constructor(private readonly isRatio: boolean) {
    this.#plot = new uPlot(this.#options(), [[], [], [], [], []], this.#canvas);
    this.#resizing.observe(this.#canvas);
  }

  show(times: readonly number[], coefficient: CoefficientView): void {
    const { value, low, high } = coefficient.history;
    const shown = (effect: number | null): number | null =>
      effect !== null && this.isRatio ? Math.exp(Math.min(effect, WIDEST_LOG_RATIO)) : effect;
    const lines = [high, low, times.map(() => 0), value].map((line) => line.map(shown));
    fill(this.#title, ...covariateName(coefficient));
    this.#colour = coefficient.isMostlyImputed ? IMPUTED : MEASURED;
    this.#plot.setData([times.map((ms) => ms / 1000), ...lines]);
  }

  remove(): void {
    this.#resizing.disconnect();
    this.#plot.destroy();
  }

  #size(): { width: number; height: number } {
    return { width: this.#canvas.clientWidth, height: HEIGHT };
  }

  #options(): uPlot.Options {
    const stroke = (): string => this.#colour;
    const plain = { stroke: "#0000", width: 1, points: { show: false } };
    const points = { show: ({ data }: uPlot): boolean => data[0].length < 4, fill: stroke, size: 5 };
    return {
      ...this.#size(),
      tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), "Etc/UTC"),
      legend: { show: false },
      cursor: { show: false },
      padding: [8, 14, 0, 0],
      scales: { y: { range: ({ data }) => rangeOf(data) } },
      series: [{}, plain, plain, { ...plain, stroke: "#7d8792", dash: [4, 4] }, { stroke, width: 2, points }],
      bands: [{ series: [1, 2], fill: () => `${this.#colour}30` }],
      axes: [
        { ...AXIS, values: TIME_LABELS, space: 60, size: 34, gap: 2 },
        { ...AXIS, values: (_, ticks) => ticks.map(tickLabel), space: 22, size: 50 },
      ],
    };
  }
}

/** The first models rest on few episodes. Their wild ends are cut off, or they would flatten all that follows. */
function rangeOf([, ...lines]: uPlot.AlignedData): uPlot.Range.MinMax {
  const covered = lines.flatMap((line) => {
    const known = Array.from(line).filter((value) => typeof value === "number");
    const sorted = known.toSorted((a, b) => a - b);
    const cut = Math.ceil(known.length / 8);
    return [...sorted.slice(cut, -cut), ...known.slice(-Math.ceil(known.length / 2))];
  });
  if (covered.length === 0) return [0, 1];
  const [least, most] = [Math.min(...covered), Math.max(...covered)];
  const margin = 0.08 * (most - least || 1);
  return [least - margin, most + margin];
}
