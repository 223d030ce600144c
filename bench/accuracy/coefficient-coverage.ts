import { type PaperSetting, paperCohort } from "../../src/simulate/paper-cohort.js";
import { decayingCorrelation, equalCorrelation } from "../../src/simulate/paper-covariates.js";
import { mean } from "./cohort.js";
import { figure, markdownTable, percent } from "./markdown.js";
import { type BenchOptions, seedsOf } from "./options.js";
import { fitCohort } from "./ours.js";

const RUNS = 100;
const SETTINGS: [string, Omit<PaperSetting, "missing">][] = [
  ["1: n = 100, R² = 0.2", { n: 100, r2: 0.2 }],
  ["1: n = 100, R² = 0.8", { n: 100, r2: 0.8 }],
  ["1: n = 200, R² = 0.5", { n: 200, r2: 0.5 }],
  ["1: n = 200, R² = 0.9", { n: 200, r2: 0.9 }],
  ["1: n = 2000, R² = 0.7", { n: 2000 }],
  ["2: n = 100, ρ = 0.2", { n: 100, covariates: equalCorrelation(0.2) }],
  ["2: n = 200, ρ = 0.8", { n: 200, covariates: equalCorrelation(0.8) }],
  ["2: n = 200, ρ = 0.8^distance", { n: 200, covariates: decayingCorrelation(0.8) }],
  ["3: n = 200, p = 30", { n: 200, p: 30 }],
];

/** A coefficient with no interval counts as not covered. */
function measure(setting: PaperSetting, seeds: number[]) {
  const runs = seeds.map((seed) => {
    const cohort = paperCohort(setting, seed);
    return fitCohort(cohort).summary.coefficients.map(({ low, high }, j) => ({
      covered: +(low !== null && high !== null && low <= cohort.beta[j]! && cohort.beta[j]! <= high),
      width: (high ?? NaN) - (low ?? NaN),
    }));
  });
  const byCoefficient = runs[0]!.map((_, j) => mean(runs.map((run) => run[j]!.covered)));
  return {
    coverage: mean(byCoefficient),
    lowest: Math.min(...byCoefficient),
    width: mean(
      runs
        .flat()
        .map(({ width }) => width)
        .filter(Number.isFinite),
    ),
  };
}

export async function coefficientCoverage(options: BenchOptions) {
  const rows = SETTINGS.flatMap(([title, setting]) =>
    ([60, 90] as const).map((missing) => {
      const seeds = seedsOf(RUNS, options);
      const { coverage, lowest, width } = measure({ ...setting, missing }, seeds);
      const figures = [percent(coverage), percent(lowest, 0), figure(width)];
      return [`${title}, ${missing}% (${seeds.length})`, ...figures];
    }),
  );
  const header = [
    "Scenario, patients with gaps (runs)",
    "Coverage",
    "Least covered coefficient",
    "Mean width",
  ];
  return `### Cover of the 95% coefficient intervals where gaps are not at random

In the paper's scenarios a gap depends on the outcome's error, and so on the missing values themselves. That breaks
the assumption of the intervals, and this shows by how much.

${markdownTable(header, rows)}`;
}
