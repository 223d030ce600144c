import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { type RunOptions, seedsOf, withRunOptions } from "../accuracy/options.js";
import { readPhysionet } from "../accuracy/physionet.js";
import { kidneyStudy } from "./kidney.js";
import { measure } from "./measure.js";
import { plotsOf } from "./plots.js";
import { correlations, noiseLevels, type Scenario, sparseModel } from "./settings.js";
import { detailTables, summaryTables } from "./tables.js";

const RUNS = 100;
const PARTS: Record<string, (options: RunOptions) => Scenario | null> = {
  "scenario-1": () => noiseLevels,
  "scenario-2": () => correlations,
  "scenario-3": () => sparseModel,
  kidney({ data }) {
    const physionet = readPhysionet(data);
    return physionet && kidneyStudy(physionet);
  },
};

const options = withRunOptions(new Command("npm run bench:paper --"), Object.keys(PARTS))
  .description("Repeats the paper's experiments, prints a summary in Markdown and writes tables and plots")
  .option("--out <folder>", "takes the full tables and the plots", "out/paper")
  .parse()
  .opts<RunOptions & { out: string }>();

mkdirSync(options.out, { recursive: true });
for (const part of options.parts) {
  const scenario = PARTS[part]!(options);
  if (!scenario) continue;
  const seeds = seedsOf(RUNS, options);
  console.error(`Measuring ${part}, ${seeds.length} runs a setting…`);
  const results = measure(scenario, seeds);
  writeFileSync(join(options.out, `${part}.md`), detailTables(scenario, results));
  for (const [name, svg] of Object.entries(plotsOf(scenario, results))) {
    writeFileSync(join(options.out, `${part}-${name}.svg`), svg);
  }
  console.log(`${summaryTables(scenario, results)}\n`);
}
console.error(`The full tables and the plots are in ${options.out}`);
