import type { Command } from "commander";
import { configWarnings, loadConfig } from "../config/load.js";
import type { Config } from "../config/schema.js";
import { FEWEST_OUTCOMES } from "../core/models/group.js";
import type { GroupStatus } from "../core/outputs.js";
import { SprimeError } from "../errors.js";
import { pickSource, printNotice } from "../files/read-facts.js";
import { type ReplayReport, replay } from "../files/replay/replay.js";
import type { Tally } from "../observe/tally.js";
import { plural } from "../plural.js";
import { keepHeapSmall, letRecordsDieYoung } from "./heap.js";
import { startProgress } from "./progress.js";

const STRONGEST_SHOWN = 5;

export function register(program: Command): void {
  program
    .command("replay")
    .description("Run the node's pipeline over files, and write its outputs and a report to a folder")
    .argument("<file...>", "files to read; TOPIC=FILE reads one as that source, and - is standard input")
    .requiredOption("-c, --config <file>", "the configuration")
    .requiredOption(
      "-o, --out <folder>",
      "where to write coefficients, imputed, dead-letters and report.html",
    )
    .option("--source <topic>", "the source to read the files as (default: the first)")
    .action(run);
}

async function run(
  files: string[],
  options: { config: string; out: string; source?: string },
): Promise<void> {
  letRecordsDieYoung();
  keepHeapSmall();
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

  for (const group of report.groups) process.stdout.write(`${describeGroup(config, group)}\n`);
  process.stderr.write(`${closingLines(report, options.out).join("\n")}\n`);
  if (!report.isUsable)
    throw new SprimeError("Nothing in the input could be used. `sprime inspect` says why");
  if (report.counts.coefficients === 0 && report.failures.size > 0)
    throw new SprimeError("No refit succeeded");
}

function describeGroup(
  config: Config,
  { cohort, group, update, patients, withOutcome }: GroupStatus,
): string {
  const name = group === null ? cohort : `${cohort} ${JSON.stringify(group)}`;
  if (!update) {
    const { minPatients } = config.cohorts.find((other) => other.name === cohort)!;
    return (
      `${name}: no model. The last window has ${plural(patients, "patient")}, ${withOutcome} with an outcome; ` +
      `minPatients is ${minPatients}, and at least ${FEWEST_OUTCOMES} need an outcome`
    );
  }
  const strongest = update.coefficients
    .filter(({ selected }) => selected)
    .sort((a, b) => Math.abs(b.standardized) - Math.abs(a.standardized))
    .slice(0, STRONGEST_SHOWN)
    .map((coefficient) => `${coefficient.name} ${coefficient.standardized.toFixed(3)}`);
  return (
    `${name}: version ${update.version}, ${update.patients} patients, ${update.withOutcome} with an outcome, ` +
    `cross-validated R² ${update.r2?.toFixed(3) ?? "unknown"}\n  largest standardized coefficients: ${strongest.join(", ") || "none"}`
  );
}

function closingLines({ monitor: { tally }, counts, failures }: ReplayReport, out: string): string[] {
  const byCode = nonZero(tally.deadLetters);
  return [
    ...Array.from(failures, (cause) => `A refit failed in ${cause}`).slice(0, 10),
    ...unusedLines(tally),
    `${plural(counts["dead-letters"], "dead letter")}${byCode && ` (${byCode})`}`,
    `Read ${plural(tally.messages.total, "message")}. Wrote ${plural(counts.coefficients, "coefficient update")}, ` +
      `${plural(counts.imputed, "imputed record")} and report.html to ${out}`,
  ];
}

function unusedLines({ rejected, unknownCodes }: Tally): string[] {
  const total = [...rejected.values()].reduce((sum, reasons) => sum + reasons.total, 0);
  if (total + unknownCodes === 0) return [];
  return [
    `${plural(total, "value")} rejected, ${unknownCodes} with a code that no variable names; \`sprime inspect\` lists them`,
  ];
}

function nonZero(counts: ReadonlyMap<string, number>): string {
  return [...counts].flatMap(([name, count]) => (count > 0 ? `${name} ${count}` : [])).join(", ");
}
