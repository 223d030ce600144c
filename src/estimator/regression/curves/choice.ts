import type { WindowTable } from "../../table.js";
import type { Column, ModelOptions } from "../../types.js";
import type { WindowRows } from "../../window/rows.js";
import { type SplineBasis, splineBasis } from "./basis.js";
import { placeKnots } from "./knots.js";

/** Quantiles and correlations are taken from at most so many rows, which a hash chooses. */
const MOST_ROWS = 4096;

/**
 * Each curved column's spline basis. A full refit chooses them, and the incremental refits that follow keep
 * them.
 */
export type CurveBases = ReadonlyMap<number, SplineBasis>;

export const mayCurve = ({ name, levels }: Column, { curves }: ModelOptions): boolean =>
  !levels && (typeof curves === "object" ? curves.includes(name) : curves === true);

/** The basis of each column that may curve and has the values for it. The table is filled, and `slots` are by hash. */
export function chooseBases(
  table: WindowTable,
  window: WindowRows,
  slots: Int32Array,
  options: ModelOptions,
): CurveBases {
  const { columns, features, firstFeature, observed } = table.scales;
  const bases = new Map<number, SplineBasis>();
  for (const [c, column] of columns.entries()) {
    if (!mayCurve(column, options) || observed[c] === 0) continue;
    const j = firstFeature[c]!;
    const { mean, spread, floor, ceiling } = features[j]!;
    const values: number[] = [];
    for (let i = 0; i < slots.length && values.length < MOST_ROWS; i++) {
      const value = window.values[slots[i]! * window.columns + c]!;
      if (Number.isFinite(value) && value >= floor && value <= ceiling) values.push(value);
    }
    const knots = spread > 0 && placeKnots(Float64Array.from(values).sort());
    if (!knots) continue;
    const filled = new Float64Array(Math.min(slots.length, MOST_ROWS));
    for (let i = 0; i < filled.length; i++)
      filled[i] = mean + spread * table.z[table.rowOf(slots[i]!) * table.width + j]!;
    const basis = splineBasis(knots, filled);
    if (basis.functions.length > 0) bases.set(c, basis);
  }
  return bases;
}
