import { TRANSFORMS } from "../../config/transform.js";
import type { Variable } from "../../config/variable-schema.js";
import type { Design } from "../episodes/design.js";
import type { Row } from "../episodes/row.js";
import type { VariableStatus } from "../outputs.js";
import type { Window } from "./window.js";

/** Fewer would be noise, and could give a patient's value away. */
const FEWEST = 30;
const MOST_RECENT = 200;
const MOST_EARLIER = 2000;

/** Sets each covariate's newest patients beside those before them, where a broken feed shows first. */
export function variableStatuses(design: Design, window: Window, streamTime: number): VariableStatus[] {
  const { patients, withOutcome, missing } = window;
  if (patients === 0) return [];
  const rows = [...window.rows.values()].filter((row) => row.included).sort((a, b) => a.time - b.time);
  const covariates = design.covariates.map((variable, j) => {
    const measuredBy = streamTime - Math.max(variable.during?.[1] ?? 0, 0);
    const end = rows.findLastIndex(({ time }) => time <= measuredBy) + 1;
    const start = end - Math.min(MOST_RECENT, Math.floor(end / 4));
    const recent = observed(variable, rows.slice(start, end));
    const earlier = observed(variable, rows.slice(Math.max(0, start - MOST_EARLIER), start));
    return {
      name: variable.name,
      missingRate: missing[j]! / patients,
      recentMissingRate: end - start < FEWEST ? null : 1 - recent.length / (end - start),
      recentShift: variable.levels ? null : shift(recent, earlier),
    };
  });
  const missingRate = 1 - withOutcome / patients;
  return [
    ...covariates,
    { name: design.outcome.name, missingRate, recentMissingRate: null, recentShift: null },
  ];
}

function observed({ index, transform }: Variable, rows: readonly Row[]): number[] {
  const { forward } = TRANSFORMS[transform];
  return rows.map(({ values }) => forward(values[index]!)).filter(Number.isFinite);
}

function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

function shift(recent: readonly number[], earlier: readonly number[]): number | null {
  if (recent.length < FEWEST || earlier.length < FEWEST) return null;
  const centre = mean(earlier);
  const spread = Math.sqrt(mean(earlier.map((value) => (value - centre) ** 2)));
  return spread > 1e-9 * Math.abs(centre) ? (mean(recent) - centre) / spread : null;
}
