import type { CoefficientUpdate } from "../core/outputs.js";
import { BIOMARKERS, type Biomarker, OUTCOME, trueEffect } from "../simulate/hospital-biomarkers.js";
import { dayOf } from "./demo-pipeline.js";

const HEAD = ["covariate", "per", "true", "fitted", "95% interval", "missing"];
const TEXT_COLUMNS = 2;

const number = (value: number | null): string => value?.toFixed(3).replace("-0.000", "0.000") ?? "none";
const percent = (share: number): string => `${Math.round(100 * share)}%`;

/** The fitted coefficients beside those that made the data. */
export function truthTable(update: CoefficientUpdate): string {
  const rows = update.coefficients.map(({ name, estimate, selected, low, high, missingRate }) => {
    const marker = BIOMARKERS.find((candidate) => candidate.name === name)!;
    const unit = marker.unit === "a" ? "year" : marker.unit;
    return [
      name,
      marker.transform === "log" ? `log ${unit}` : unit,
      number(meanEffect(marker, update)),
      selected ? number(estimate) : "left out",
      `${number(low)} to ${number(high).padStart(6)}`,
      percent(missingRate),
    ];
  });
  const { version, patients, completeCases, r2 } = update;
  return [
    "",
    `Model ${version} of log ${OUTCOME.name}: ${patients} patients, ${percent(completeCases / patients)} ` +
      `of them with no gap, R² ${r2?.toFixed(2) ?? "none"}`,
    "",
    ...aligned([HEAD, ...rows]),
    "",
  ].join("\n");
}

/** Over the window's days, which differ only if the demo was stopped soon after the shift. */
function meanEffect(marker: Biomarker, { windowStart, windowEnd }: CoefficientUpdate): number {
  const first = Math.max(Math.round(dayOf(windowStart)), 0);
  const days = Array.from({ length: Math.round(dayOf(windowEnd)) - first }, (_, i) => first + i);
  return days.reduce((sum, day) => sum + trueEffect(marker, day), 0) / days.length;
}

function aligned(rows: readonly string[][]): string[] {
  const widths = HEAD.map((_, i) => Math.max(...rows.map((row) => row[i]!.length)));
  const pad = (cell: string, i: number): string =>
    i < TEXT_COLUMNS ? cell.padEnd(widths[i]!) : cell.padStart(widths[i]!);
  return rows.map((row) => row.map(pad).join("   "));
}
