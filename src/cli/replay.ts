import type { Command } from "commander";
import { configWarnings, loadConfig } from "../config/load.js";
import { SprimeError } from "../errors.js";
import { pickSource, printNotice } from "../files/read-facts.js";
import { replay } from "../files/replay/replay.js";
import { keepHeapSmall, WINDOW_GROWTH_PERCENT } from "./heap-growth.js";
import { startProgress } from "./terminal/progress.js";
import { closingLines, groupLines } from "./terminal/replay-summary.js";

export function register(program: Command): void {
  program
    .command("replay")
    .description("Run the node's pipeline over files, and write its outputs and a report to a folder")
    .argument("<file...>", "files to read; TOPIC=FILE reads one as that source, and - is standard input")
    .requiredOption("-c, --config <file>", "the configuration")
    .requiredOption(
      "-o, --out <folder>",
      "where to write coefficients, imputed records, forecasts, models, dead letters and report.html",
    )
    .option("--source <topic>", "the source to read the files as (default: the first)")
    .action(run);
}

async function run(
  files: string[],
  options: { config: string; out: string; source?: string },
): Promise<void> {
  keepHeapSmall(WINDOW_GROWTH_PERCENT.replay);
  const config = loadConfig(options.config);
  for (const warning of configWarnings(config)) printNotice(warning);
  const progress = startProgress("Replaying", 1);
  const report = await replay(files, config, {
    source: pickSource(config, options.source),
    out: options.out,
    onProgress: (share) => progress.update(share),
    onNotice(notice): void {
      progress.stop();
      printNotice(notice);
    },
  }).finally(progress.stop);

  for (const group of report.groups) process.stdout.write(`${groupLines(config, group).join("\n  ")}\n`);
  process.stderr.write(`${closingLines(report, options.out).join("\n")}\n`);
  if (report.fault) throw new SprimeError(report.fault);
}
