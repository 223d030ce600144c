import { once } from "node:events";
import { type Command, Option } from "commander";
import { SprimeError, UsageError } from "../errors.js";
import { STANDARD_INPUT } from "../files/bytes.js";
import { readTableParts } from "../files/table.js";
import type { DecimalMark } from "../formats/values/number.js";
import { plural } from "../plural.js";
import { decimalMarkOf, readingNotes } from "./fit/input.js";
import { loadModelFile } from "./model-file.js";
import { type PredictColumns, PredictionPrinter } from "./predict/printer.js";
import { tell } from "./terminal/printable.js";

interface PredictFlags extends PredictColumns {
  readonly model: string;
  readonly decimal?: "point" | "comma";
}

/** Only one part of the table is in memory at a time. */
const CELLS_IN_PART = 100_000;

/** Rows that were scored before a file showed its decimal mark may have been misread, as with 1.234 for 1234. */
function checkDecimalMark(before: DecimalMark, now: DecimalMark): void {
  if (before === "doubtful" || (before === "comma") === (now === "comma")) return;
  throw new SprimeError(
    "The table's later rows show another decimal mark than its first. Give it with --decimal",
  );
}

async function predict(file: string, flags: PredictFlags): Promise<void> {
  if (file === STANDARD_INPUT && flags.model === STANDARD_INPUT)
    throw new UsageError("The table and the model cannot both come from standard input");
  const saved = await loadModelFile(flags.model);
  if (saved.question.family === "cox" && !saved.survival)
    throw new SprimeError("A Cox model predicts the risk by a given time. Fit it again with --horizon");
  const printer = new PredictionPrinter(saved, flags);
  const expected = [...(flags.id ? [flags.id] : []), ...saved.covariates.map(({ name }) => name)];
  let earlier: { readonly decimal: DecimalMark } | undefined;
  let unread = 0;
  for await (const part of readTableParts(file, { expected, decimal: flags.decimal }, CELLS_IN_PART)) {
    // One part's examples of unusable rows are enough, and the total follows at the end.
    tell(unread === 0 ? readingNotes(file, part) : part.notices);
    unread += part.skipped.filter(({ before }) => before !== null).length;
    const decimal = flags.decimal ?? decimalMarkOf(part);
    if (earlier) checkDecimalMark(earlier.decimal, decimal);
    earlier = { decimal };
    if (!process.stdout.write(printer.text(part, decimal))) await once(process.stdout, "drain");
  }
  const unreadRows = `unused-rows: ${plural(unread, "row")} could not be read, and got an empty line`;
  tell([...(unread > 0 ? [unreadRows] : []), ...printer.scorer.warnings()].map((line) => `Warning: ${line}`));
}

export function register(program: Command): void {
  program
    .command("predict")
    .description("Print a saved model's prediction for each row of a table, as CSV")
    .argument("<file>", "A table whose columns are named as the model's covariates; - is standard input")
    .requiredOption("--model <file>", "A saved model, such as the model.json of fit --out")
    .option("--id <column>", "A column to print before each prediction")
    .option("--explain", "Add baseline, and NAME_contribution for each covariate")
    .option("--mark-unusual", "Add a column that names the row's unknown levels and far values")
    .addOption(
      new Option("--decimal <mark>", "The decimal mark, where the file does not show it").choices([
        "point",
        "comma",
      ]),
    )
    .action(predict);
}
