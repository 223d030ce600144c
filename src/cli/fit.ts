import type { Command } from "commander";
import { readTable, type Table } from "../files/table.js";
import { plainJson } from "../formats/output/json.js";
import { fitDesign } from "../library/fit-design.js";
import { type ColumnOptions, designOf, type TableDesign } from "../tables/design.js";
import { addModelFlags, modelOptionsOf } from "./fit-flags.js";
import { refuseToOverwrite, writeImputed } from "./fit-imputed.js";
import { leftOutLines, printable, reportOf, updateOf } from "./fit-report.js";

interface FitFlags extends ColumnOptions {
  readonly decimal?: "point" | "comma";
  readonly imputed?: string;
  readonly json?: boolean;
}

const SKIPPED_ROWS_LISTED = 5;

/** Flags that take a list may also be repeated. */
const asList = (text: string, earlier: string[] = []): string[] => [...earlier, text];

/** A name with a comma in it is one column, if the table has it. */
function splitNames(lists: readonly string[] | undefined, { columns }: Table): string[] | undefined {
  const names = lists?.flatMap((list) => (columns.includes(list) ? [list] : list.split(",")));
  return names?.map((name) => name.trim()).filter(Boolean);
}

function readingNotes(file: string, { skipped, notices }: Table): string[] {
  const listed = skipped
    .slice(0, SKIPPED_ROWS_LISTED)
    .map(({ line, message }) => `${file}:${line}: not used. ${message}`);
  const more = skipped.length - listed.length;
  return [...notices, ...listed, ...(more > 0 ? [`${file}: ${more} more rows are not used`] : [])];
}

function tell(lines: readonly string[]): void {
  for (const line of lines) process.stderr.write(`${printable(line)}\n`);
}

function designFrom(table: Table, flags: FitFlags): TableDesign {
  const options = {
    outcome: flags.outcome,
    id: flags.id,
    covariates: splitNames(flags.covariates, table),
    ignore: splitNames(flags.ignore, table),
    categorical: splitNames(flags.categorical, table),
  };
  return designOf(table, options, flags.decimal ?? table.conventions.decimal);
}

async function fit(file: string, flags: FitFlags): Promise<void> {
  const model = modelOptionsOf(flags);
  if (flags.imputed !== undefined) refuseToOverwrite(file, flags.imputed);
  const table = await readTable(file, { expected: [flags.outcome, ...(flags.id ? [flags.id] : [])] });
  tell(readingNotes(file, table));
  const design = designFrom(table, flags);
  const result = fitDesign(design, model);
  if (flags.imputed !== undefined) {
    writeImputed(flags.imputed, table, design, result, flags.decimal ?? table.conventions.decimal);
  }

  const skipped = table.skipped.length;
  const unused = skipped > 0 ? [`unused-rows: ${skipped} of the file's rows could not be used`] : [];
  const summary = { ...result.summary, warnings: [...unused, ...result.summary.warnings] };
  if (flags.json) tell(leftOutLines(design).map((line) => `Left out: ${line}`));
  const text = flags.json
    ? plainJson("coefficients", updateOf(design, summary))
    : reportOf(design, summary, model);
  process.stdout.write(`${text}\n`);
}

export function register(program: Command): void {
  const command = program
    .command("fit")
    .description("Fit one table, with no configuration")
    .argument("<file>", "CSV, JSON, JSON Lines or Avro, with one row a patient")
    .requiredOption("--outcome <column>", "The numeric column to explain")
    .option("--id <column>", "The column that identifies a patient")
    .option("--ignore <a,b>", "Columns to leave out", asList)
    .option("--covariates <a,b>", "The only columns to use", asList)
    .option("--categorical <a,b>", "Columns whose numbers are codes for levels", asList)
    .addOption(
      program
        .createOption("--decimal <mark>", "The decimal mark, where the file does not show it")
        .choices(["point", "comma"]),
    )
    .option("--imputed <out.csv>", "Write the table with the gaps of its covariates filled")
    .option("--json", "Print one coefficient update as JSON")
    .action(fit);
  addModelFlags(command);
}
