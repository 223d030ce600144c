import type { Family } from "../../../estimator/types.js";
import { forestAxis } from "../../../observe/figures/forest-axis.js";
import type { Bounded } from "../../../observe/page/parts/view.js";
import type { CoefficientRow } from "../coefficient-rows.js";

export interface ForestPlot {
  readonly axis: string;
  /** One drawing for each row. */
  readonly rows: readonly string[];
}

/** Nearer than this share of the width to an end, a label would be cut. */
const LABEL_ROOM = 0.05;

function deviationOf(values: Float64Array): number {
  const observed = values.filter((value) => !Number.isNaN(value));
  const mean = observed.reduce((sum, value) => sum + value, 0) / observed.length;
  return Math.sqrt(observed.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (observed.length - 1));
}

/** Effects per unit cannot share an axis: a year of age is little, and a unit of pH is everything. */
function markOf({ coefficient: { effect }, term }: CoefficientRow): Bounded | null {
  if (!effect) return null;
  const step = term.kind === "numeric" ? deviationOf(term.covariate.values) : 1;
  return { value: effect.value * step, low: effect.low * step, high: effect.high * step };
}

const share = (at: number): string => `${(100 * Math.min(1, Math.max(0, at))).toFixed(2)}%`;

export function forestPlot(rows: readonly CoefficientRow[], family: Family): ForestPlot {
  const marks = rows.map(markOf);
  const { place, ticks: all } = forestAxis(
    marks.filter((mark) => mark !== null),
    family !== "linear",
  );
  const ticks = all.filter(({ at }) => at > LABEL_ROOM && at < 1 - LABEL_ROOM);
  const rule = (at: number, kind: string): string =>
    `<line class="${kind}" x1="${share(at)}" x2="${share(at)}" y1="0" y2="100%"/>`;
  const grid = ticks.map(({ at }) => rule(at, "grid")).join("") + rule(place(0), "none");

  function draw({ value, low, high }: Bounded): string {
    const [at, left, right] = [value, low, high].map(place) as [number, number, number];
    return [
      `<line class="interval" x1="${share(left)}" x2="${share(right)}" y1="50%" y2="50%"/>`,
      left < 0 ? '<svg y="50%"><path d="M0 0l8 -5v10z"/></svg>' : "",
      right > 1 ? '<svg x="100%" y="50%"><path d="M0 0l-8 -5v10z"/></svg>' : "",
      at >= 0 && at <= 1 ? `<circle cx="${share(at)}" cy="50%" r="4"/>` : "",
    ].join("");
  }

  const labels = ticks.map(
    ({ at, label }) => `<text x="${share(at)}" y="14">${+label.toPrecision(5)}</text>`,
  );
  return {
    axis: `<svg class="axis" aria-hidden="true">${labels.join("")}</svg>`,
    rows: marks.map((mark) => `<svg aria-hidden="true">${grid}${mark ? draw(mark) : ""}</svg>`),
  };
}
