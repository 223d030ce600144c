import { Imputer } from "../../src/estimator/imputer.js";
import { type Cohort, mean, rowOf } from "./cohort.js";
import { hideCells } from "./hidden-cells.js";
import { figure, markdownTable, percent, verdict } from "./markdown.js";
import { type BenchOptions, seedsOf } from "./options.js";
import { fitCohort } from "./ours.js";
import { readPhysionetAsGiven } from "./physionet.js";

/** How many values imputed for the table's own gaps lie outside their column's range, by column. */
export function impossibleValues(cohort: Cohort, ranges: readonly (readonly number[])[]) {
  const { ids, gapStart, gaps } = fitCohort(cohort);
  const found = new Map<string, number[]>();
  for (const [at, id] of ids.entries()) {
    let gap = gapStart[at]!;
    for (const [j, given] of rowOf(cohort, Number(id)).entries()) {
      if (!Number.isNaN(given)) continue;
      const value = gaps[gap++]!;
      const [low, high] = ranges[j]!.map(Math.fround) as [number, number];
      const { name } = cohort.columns[j]!;
      if (value < low || value > high) found.set(name, [...(found.get(name) ?? []), value]);
    }
  }
  return found;
}

/** The error on hidden cells, and the cover of all and of each column's lowest and highest tenth of imputed values. */
export function tailCover(cohort: Cohort, seed: number) {
  const draw = hideCells(cohort, Infinity, seed);
  const imputer = new Imputer(fitCohort(draw).snapshot);
  const rows = new Map(
    [...new Set(draw.hidden.map(({ i }) => i))].map((i) => [i, imputer.impute(rowOf(draw, i))]),
  );
  const cells = draw.hidden.map((hidden) => ({ ...hidden, ...rows.get(hidden.i)!.cells[hidden.j]! }));
  const ranked = cohort.columns.map((_, column) =>
    cells.filter(({ j }) => j === column).sort((a, b) => a.value - b.value),
  );
  const cover = (some: typeof cells) =>
    mean(some.map(({ low, truth, high }) => +(low <= truth && truth <= high)));
  return {
    error: Math.sqrt(mean(cells.map(({ value, truth, spread }) => ((value - truth) / spread) ** 2))),
    all: cover(cells),
    lowest: cover(ranked.flatMap((own) => own.slice(0, Math.ceil(own.length / 10)))),
    highest: cover(ranked.flatMap((own) => own.slice(-Math.ceil(own.length / 10)))),
  };
}

export async function dirtyTable(options: BenchOptions) {
  const table = readPhysionetAsGiven(options.data);
  if (!table) return "### PhysioNet with no ranges\n\nNot run: the data is absent.";
  const impossible = [...impossibleValues(table, table.ranges)].map(
    ([name, { length }]) => `${length} of ${name}`,
  );
  const runs = seedsOf(3, options).map((seed) => tailCover(table, seed));
  const [all, lowest, highest] = (["all", "lowest", "highest"] as const).map((key) =>
    mean(runs.map((run) => run[key])),
  );
  const row = [
    figure(mean(runs.map(({ error }) => error))),
    ...[all!, lowest!, highest!].map((share) => percent(share)),
  ];
  return `### PhysioNet with no ranges

Imputed values outside the ranges of the configuration, which the model was not given: ${impossible.join(", ") || "none"}.
The bar for the 90% intervals is 85% in the lowest and in the highest tenth of each column's imputed values.

${markdownTable(["RMSE", "Cover", "Lowest tenth", "Highest tenth", "Bar"], [[...row, verdict(Math.min(lowest!, highest!) >= 0.85)]])}`;
}
