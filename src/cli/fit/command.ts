import { basename, join } from "node:path";
import type { Command } from "commander";
import { reportFiles, reportName } from "../../files/report-files.js";
import type { Table } from "../../files/table.js";
import { plainJson } from "../../formats/output/json.js";
import { fitDesign, type TableFit } from "../../library/fit-design.js";
import { designOf } from "../../tables/design.js";
import { tell } from "../terminal/printable.js";
import { fitReport } from "./files/html-report.js";
import { addFitFlags, type FitFlags } from "./flags.js";
import { decimalMarkOf, readInput, readingNotes } from "./input.js";
import { optionsOf } from "./options.js";
import { outputsOf } from "./outputs.js";
import { refuseToOverwrite, writeResults } from "./result-files.js";
import { textReport } from "./text-report.js";
import { updateOf } from "./update.js";
import { warmUp } from "./warm-up.js";
import { eventSentence, leftOutLines } from "./wording.js";

function withUnusedRows(fitted: TableFit, { skipped }: Table): TableFit {
  if (skipped.length === 0) return fitted;
  const warnings = [
    `unused-rows: ${skipped.length} of the file's rows could not be used`,
    ...fitted.summary.warnings,
  ];
  return { ...fitted, summary: { ...fitted.summary, warnings } };
}

async function fit(file: string, flags: FitFlags, command: Command): Promise<void> {
  // Check the flags first, so that a mistake is reported before a long file is read.
  optionsOf(flags, []);
  const outputs = outputsOf(flags);
  const page = flags.out && join(flags.out, reportName(flags.out, "fit"));
  refuseToOverwrite(file, page ? [{ flag: "--out", path: page }, ...outputs] : outputs);
  warmUp(file);
  const table = await readInput(file, flags);
  tell(readingNotes(file, table));
  const options = optionsOf(flags, table.columns);
  const decimal = flags.decimal ?? decimalMarkOf(table);
  const fitted = withUnusedRows(
    fitDesign(designOf(table, options, decimal), options, { isFinal: true }),
    table,
  );

  const version = command.parent!.version()!;
  const provenance = { version, file: basename(file), options: { ...options, decimal: flags.decimal } };
  const finished = { table, decimal, fitted, provenance };
  const files = outputs.map(({ path, render }) => ({ path, text: render(finished) }));
  writeResults(files, page ? reportFiles(page, fitReport(fitted, provenance)) : []);
  if (page && basename(page) !== "report.html")
    tell([`The report is ${page}, as report.html there is another command's`]);

  const { outcome, leftOut } = fitted.design;
  if (flags.json)
    tell([
      ...(outcome.event ? [eventSentence(outcome)] : []),
      ...leftOutLines(leftOut).map((line) => `Left out: ${line}`),
    ]);
  process.stdout.write(`${flags.json ? plainJson("coefficients", updateOf(fitted)) : textReport(fitted)}\n`);
}

export function register(program: Command): void {
  const command = program
    .command("fit")
    .description("Fit one table, with no configuration")
    .argument("<file>", "A table with one row for each patient or episode, or a folder of such tables")
    .action(fit);
  addFitFlags(command);
}
