import uPlot from "uplot";
import { element, fill, titled } from "./dom.js";
import { significant } from "./format.js";
import type { CoefficientView, ModelView } from "./view.js";

/** Okabe and Ito's colours for colour-blind readers, with a violet in place of their second blue. */
const PALETTE = ["#0a7cc1", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#8250df"];
const OTHERS = "#8b949e66";
const FOCUSED = "#737f8c";
const HEIGHT = 250;
const AXIS: uPlot.Axis = {
  stroke: "#7d8792",
  grid: { stroke: "#8b949e24", width: 1 },
  ticks: { show: false },
  font: "12px Inter, system-ui, sans-serif",
};
/** By the least step in seconds: the label, and what to add where the year, month or day has changed. */
const TIME_LABELS = [
  [365 * 86_400, "{YYYY}", null, null, null, null, null, null, 1],
  [28 * 86_400, "{MMM}", "\n{YYYY}", null, null, null, null, null, 1],
  [86_400, "{D} {MMM}", "\n{YYYY}", null, null, null, null, null, 1],
  [60, "{HH}:{mm}", "\n{D} {MMM}", null, "\n{D} {MMM}", null, null, null, 1],
  [0.001, "{HH}:{mm}:{ss}", "\n{D} {MMM}", null, "\n{D} {MMM}", null, null, null, 1],
];

/** The standardized coefficients over time. The largest, now or on average, get a colour, and the rest grey. */
export class Timeline {
  /** By name. A line keeps its colour for as long as it stays among the largest. */
  readonly colours = new Map<string, string>();
  readonly #canvas = element("div", "timeline");
  readonly #legend = element("ul", "legend");
  readonly root = element("div", "", this.#canvas, this.#legend);
  #plot: uPlot | null = null;
  #names: readonly string[] = [];
  #lines = "";
  #focused: string | undefined;

  constructor() {
    new ResizeObserver(() => this.#plot?.setSize(this.#size())).observe(this.#canvas);
  }

  show({ times, coefficients }: ModelView): void {
    this.#chooseColours(coefficients);
    // The coloured lines come last, so that they are drawn on top.
    const ordered = coefficients.toSorted((a, b) => +this.colours.has(a.name) - +this.colours.has(b.name));
    const data: uPlot.AlignedData = [
      times.map((ms) => ms / 1000),
      ...ordered.map(({ history }) => [...history]),
    ];
    this.#names = ordered.map(({ name }) => name);
    const lines = JSON.stringify([this.#names, [...this.colours]]);
    if (this.#plot && lines === this.#lines) this.#plot.setData(data);
    else {
      this.#plot?.destroy();
      this.#plot = new uPlot(this.#options(), data, this.#canvas);
      this.#lines = lines;
    }
    const entries = [...this.colours].map(([name, colour]) => legendEntry(name, colour));
    const others = coefficients.length - entries.length;
    fill(this.#legend, ...entries, others > 0 && legendEntry(`${others} more`, OTHERS));
  }

  /** Fades every line but this one's. */
  focus(name: string | undefined): void {
    this.#focused = name;
    const place = name === undefined ? -1 : this.#names.indexOf(name);
    this.#plot?.setSeries(place < 0 ? null : place + 1, { focus: true });
  }

  #chooseColours(coefficients: readonly CoefficientView[]): void {
    const size = ({ history, standardized }: CoefficientView): number => {
      const sum = history.reduce((total: number, value) => total + Math.abs(value ?? 0), 0);
      return Math.max(sum / history.length, Math.abs(standardized.estimate));
    };
    const largest = coefficients
      .filter((coefficient) => size(coefficient) > 0)
      .sort((a, b) => size(b) - size(a))
      .slice(0, PALETTE.length)
      .map(({ name }) => name);
    for (const name of this.colours.keys()) if (!largest.includes(name)) this.colours.delete(name);
    const free = PALETTE.filter((colour) => ![...this.colours.values()].includes(colour));
    for (const name of largest) if (!this.colours.has(name)) this.colours.set(name, free.shift()!);
  }

  #size(): { width: number; height: number } {
    return { width: this.#canvas.clientWidth, height: HEIGHT };
  }

  #options(): uPlot.Options {
    const line = (name: string): uPlot.Series => {
      const stroke = (): string => this.colours.get(name) ?? (name === this.#focused ? FOCUSED : OTHERS);
      const show = (plot: uPlot): boolean => plot.data[0].length < 4;
      return { stroke, width: this.colours.has(name) ? 2 : 1.25, points: { show, fill: stroke, size: 6 } };
    };
    return {
      ...this.#size(),
      tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), "Etc/UTC"),
      legend: { show: false },
      cursor: { show: false },
      focus: { alpha: 0.12 },
      series: [{}, ...this.#names.map(line)],
      axes: [
        { ...AXIS, values: TIME_LABELS, space: 70, size: 42 },
        { ...AXIS, values: (_, ticks) => ticks.map(significant), size: 54 },
      ],
    };
  }
}

function legendEntry(name: string, colour: string): HTMLElement {
  const entry = titled(element("li", "", name), name);
  entry.style.setProperty("--ink", colour);
  return entry;
}
