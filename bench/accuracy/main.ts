import { Command } from "commander";
import { coefficientCoverage } from "./coefficient-coverage.js";
import { curvedCovariates, normalCovariates } from "./coefficient-error.js";
import { dirtyTable } from "./dirty-table.js";
import { effectIntervals, falseDiscoveries } from "./effect-intervals.js";
import { smallDraws, wholeCohort } from "./hidden-cells.js";
import { type BenchOptions, listOption, withRunOptions } from "./options.js";
import { PEERS } from "./peers.js";
import { realEffects } from "./real-effects.js";
import { repeatedRows } from "./repeated-rows.js";
import { shapeWarnings, splines } from "./splines.js";

const PARTS: Record<string, (options: BenchOptions) => Promise<string>> = {
  normal: normalCovariates,
  curves: curvedCovariates,
  physionet: wholeCohort,
  draws: smallDraws,
  dirty: dirtyTable,
  coverage: coefficientCoverage,
  intervals: effectIntervals,
  noise: falseDiscoveries,
  effects: realEffects,
  repeated: repeatedRows,
  splines,
  warnings: shapeWarnings,
};

const options = withRunOptions(new Command("npm run bench:accuracy --"), Object.keys(PARTS))
  .description("Compares sprime with other imputers on the same data, and prints Markdown")
  .addOption(listOption("--peers", Object.keys(PEERS)))
  .option("--cache", "keep the peers' answers in .cache/, by the hash of their data and script", false)
  .parse()
  .opts<BenchOptions>();

for (const part of options.parts) {
  console.error(`Measuring ${part}…`);
  console.log(`${await PARTS[part]!(options)}\n`);
}
