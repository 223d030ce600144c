import type { Family } from "../../../estimator/types.js";
import type { CoefficientRow } from "../coefficient-rows.js";

/** An effect and its interval as they are drawn: for one standard deviation, and as a logarithm if a ratio. */
interface DrawnEffect {
  readonly value: number;
  readonly low: number;
  readonly high: number;
}

export interface ForestPlot {
  readonly axis: string;
  /** One drawing for each row. */
  readonly rows: readonly string[];
}

const MOST_TICKS = 5;
/** Nearer than this share of the width, two labels would touch. */
const TICK_ROOM = 0.15;
/** Each is tried on both sides of 1, the roundest first. */
const ROUND_RATIOS = [2, 10, 100, 4, 1.5, 1.25, 1.1, 1.05, 1.02];

function deviationOf(values: Float64Array): number {
  const observed = values.filter((value) => !Number.isNaN(value));
  const mean = observed.reduce((sum, value) => sum + value, 0) / observed.length;
  return Math.sqrt(observed.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (observed.length - 1));
}

/** Effects per unit cannot share an axis: a year of age is little, and a unit of pH is everything. */
function markOf({ coefficient: { effect }, term }: CoefficientRow): DrawnEffect | null {
  if (!effect) return null;
  const step = term.kind === "numeric" ? deviationOf(term.covariate.values) : 1;
  return { value: effect.value * step, low: effect.low * step, high: effect.high * step };
}

/** Covers no effect and the marks. A very wide interval is cut off, so that it does not flatten the others. */
function extentOf(marks: readonly DrawnEffect[]): [from: number, to: number] {
  const ends = marks.flatMap(({ low, high }) => [low, high]);
  const typical = ends.map(Math.abs).sort((a, b) => a - b)[ends.length >> 1] ?? 1;
  const clear = marks.filter(({ low, high }) => low > 0 || high < 0).map(({ value }) => Math.abs(value));
  const reach = Math.max(5 * typical, 1.5 * Math.max(0, ...clear));
  const [from, to] = [Math.max(-reach, Math.min(0, ...ends)), Math.min(reach, Math.max(0, ...ends))];
  const margin = 0.08 * (to - from || 1);
  return [from - margin, to + margin];
}

function ticksOf(from: number, to: number, family: Family): [at: number, label: number][] {
  const power = 10 ** Math.floor(Math.log10((to - from) / MOST_TICKS));
  const step = power * [1, 2, 5, 10].find((times) => times * power * MOST_TICKS >= to - from)!;
  const wanted =
    family === "linear"
      ? [0, 1, -1, 2, -2, 3, -3, 4, -4].map((times) => times * step)
      : [1, ...ROUND_RATIOS.flatMap((ratio) => [ratio, 1 / ratio])];
  const ticks: [number, number][] = [];
  for (const label of wanted.map((value) => Number(value.toPrecision(value < 1 ? 2 : 3)))) {
    const at = ((family === "linear" ? label : Math.log(label)) - from) / (to - from);
    if (at > 0.05 && at < 0.95 && ticks.every(([other]) => Math.abs(other - at) >= TICK_ROOM))
      ticks.push([at, label]);
  }
  return ticks;
}

const share = (at: number): string => `${(100 * Math.min(1, Math.max(0, at))).toFixed(2)}%`;

export function forestPlot(rows: readonly CoefficientRow[], family: Family): ForestPlot {
  const marks = rows.map(markOf);
  const [from, to] = extentOf(marks.filter((mark) => mark !== null));
  const place = (value: number): number => (value - from) / (to - from);
  const ticks = ticksOf(from, to, family);
  const rule = (at: number, kind: string): string =>
    `<line class="${kind}" x1="${share(at)}" x2="${share(at)}" y1="0" y2="100%"/>`;
  const grid = ticks.map(([at]) => rule(at, "grid")).join("") + rule(place(0), "none");

  function draw({ value, low, high }: DrawnEffect): string {
    const [at, left, right] = [value, low, high].map(place) as [number, number, number];
    return [
      `<line class="interval" x1="${share(left)}" x2="${share(right)}" y1="50%" y2="50%"/>`,
      left < 0 ? '<svg y="50%"><path d="M0 0l8 -5v10z"/></svg>' : "",
      right > 1 ? '<svg x="100%" y="50%"><path d="M0 0l-8 -5v10z"/></svg>' : "",
      at >= 0 && at <= 1 ? `<circle cx="${share(at)}" cy="50%" r="4"/>` : "",
    ].join("");
  }

  const labels = ticks.map(([at, label]) => `<text x="${share(at)}" y="14">${label}</text>`);
  return {
    axis: `<svg class="axis" aria-hidden="true">${labels.join("")}</svg>`,
    rows: marks.map((mark) => `<svg aria-hidden="true">${grid}${mark ? draw(mark) : ""}</svg>`),
  };
}
