import { basename, join } from "node:path";
import type { Command } from "commander";
import { UsageError } from "../errors.js";
import { STANDARD_INPUT } from "../files/bytes.js";
import { reportFiles, reportName } from "../files/report-files.js";
import { modelText } from "../model/file/save.js";
import { readInput, readingNotes } from "./fit/input.js";
import { refuseToOverwrite, writeResults } from "./fit/result-files.js";
import { loadModelFile } from "./model-file.js";
import { tell } from "./terminal/printable.js";
import { addValidateFlags, type ValidateFlags } from "./validate/flags.js";
import { validationReport } from "./validate/html-report.js";
import { recalibrate } from "./validate/recalibrate.js";
import { resultsOf } from "./validate/results.js";
import { scoreTable } from "./validate/scored-table.js";
import { recalibrationSentence, textReport } from "./validate/text-report.js";

/** A slip in the paths is told before a long file is read. Returns the path of the report's page, if there is one. */
function checkPaths(file: string, { model, out, recalibrate }: ValidateFlags): string | undefined {
  if (file === STANDARD_INPUT && model === STANDARD_INPUT)
    throw new UsageError("The table and the model cannot both come from standard input");
  if (out === "" || recalibrate === "")
    throw new UsageError(`${out === "" ? "--out" : "--recalibrate"}: the path is empty`);
  const page = out && join(out, reportName(out, "validate"));
  const outputs = [
    ...(page ? [{ flag: "--out", path: page }] : []),
    ...(recalibrate ? [{ flag: "--recalibrate", path: recalibrate }] : []),
  ];
  for (const input of [file, model]) refuseToOverwrite(input, outputs);
  return page;
}

async function validateTable(file: string, flags: ValidateFlags): Promise<void> {
  const page = checkPaths(file, flags);
  const model = await loadModelFile(flags.model);
  const table = await readInput(file, { ...flags, outcome: flags.outcome ?? model.question.outcome });
  tell(readingNotes(file, table));
  const scored = scoreTable(table, model, flags);
  const results = resultsOf(scored, flags);
  const recalibrated = flags.recalibrate ? recalibrate(scored, results) : null;

  const report = page
    ? reportFiles(page, validationReport(scored, results, basename(file), recalibrated))
    : [];
  writeResults(recalibrated ? [{ path: flags.recalibrate!, text: [modelText(recalibrated)] }] : [], report);
  process.stdout.write(`${flags.json ? JSON.stringify(results) : textReport(scored, results)}\n`);
  if (flags.json) tell(results.warnings.map((warning) => `Warning: ${warning}`));
  if (recalibrated) tell([recalibrationSentence(recalibrated, flags.recalibrate!)]);
  if (page) tell([`Wrote ${page}`]);
}

export function register(program: Command): void {
  const command = program
    .command("validate")
    .description("Score a saved model on a table that has the outcome")
    .argument("<file>", "A table with the model's covariates and the outcome; - is standard input")
    .action(validateTable);
  addValidateFlags(command);
}
