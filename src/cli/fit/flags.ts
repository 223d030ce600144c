import { type Command, Option } from "commander";
import * as z from "zod";
import { modelSchema } from "../../config/sections/model-schema.js";

type ListFlag = "covariates" | "ignore" | "categorical" | "keep" | "log" | "reference" | "missing";

/** The flags of `sprime fit` as they were typed. Each key of a cohort's `model` is a flag too. */
export interface FitFlags extends Readonly<Partial<Record<ListFlag, readonly string[]>>> {
  readonly outcome: string;
  readonly id?: string;
  readonly time?: string;
  readonly event?: string;
  readonly competing?: string;
  readonly horizon?: string;
  readonly curves?: true | readonly string[];
  readonly decimal?: "point" | "comma";
  readonly out?: string;
  readonly predictions?: string;
  readonly imputed?: string;
  readonly markImputed?: boolean;
  readonly json?: boolean;
}

/** Flags that take a list may also be repeated. */
const asList = (text: string, earlier?: string[] | true): string[] => [
  ...(Array.isArray(earlier) ? earlier : []),
  text,
];

function wordsOf(schema: z.core.SomeType): string[] {
  if (schema instanceof z.ZodDefault) return wordsOf(schema.unwrap());
  if (schema instanceof z.ZodUnion) return schema.options.flatMap(wordsOf);
  if (schema instanceof z.ZodEnum) return schema.options.map(String);
  if (schema instanceof z.ZodLiteral) return [...schema.values].map(String);
  return ["number"];
}

export function addFitFlags(command: Command): void {
  command
    .optionsGroup("The outcome:")
    .requiredOption("--outcome <column>", "The column to explain: a number, or whether an event happened")
    .option(
      "--family <linear|logistic|cox>",
      "If left out: cox with --time, logistic with --event or for an outcome of two words, else linear",
    )
    .option("--event <value>", "Which of the outcome's two values is the event")
    .option("--time <column>", "For Cox: the time to the event or to censoring")
    .option("--horizon <time>", "For Cox: predictions are the risk by this time, in the unit of --time")
    .option("--competing <value>", "For Cox: a third value of the outcome, for an event that rules it out");
  command
    .optionsGroup("The other columns:")
    .option("--id <column>", "Identifies a patient. Rows that share a value are one patient's episodes")
    .option("--ignore <a,b>", "Columns to leave out", asList)
    .option("--covariates <a,b>", "The only columns to use", asList)
    .option("--categorical <a,b>", "Columns whose numbers are codes for levels", asList)
    .option("--reference <column=level>", "The level with which a column's others are compared", asList)
    .option("--log <a,b>", "Columns to model on the log scale", asList)
    .option("--missing <codes>", "Values that mean missing: -99,-88 everywhere, or pain=-99,-88", asList)
    .option("--keep <a,b>", "Adjusters, which the penalty leaves alone", asList)
    .option("--indicators", "Add a covariate NAME:measured for each one with gaps")
    .option("--curves [a,b]", "Let all numeric covariates, or those listed, act along smooth curves", asList)
    .addOption(
      new Option("--decimal <mark>", "The decimal mark, where the file does not show it").choices([
        "point",
        "comma",
      ]),
    );
  command
    .optionsGroup("The results:")
    .option("--out <folder>", "Write coefficients.csv, report.html, fit.json and model.json there")
    .option("--predictions <out.csv>", "Write a prediction for each row")
    .option("--imputed <out.csv>", "Write the table with the gaps of its covariates filled")
    .option("--mark-imputed", "With --imputed: add columns NAME_imputed, with 1 where the cell was filled")
    .option("--json", "Print one coefficient update as JSON");
  command.optionsGroup("The method:");
  const declared = new Set(command.options.map((option) => option.attributeName()));
  for (const [key, schema] of Object.entries(modelSchema.shape).filter(([key]) => !declared.has(key))) {
    const help = `${schema.description} (default: ${schema.parse(undefined)})`;
    command.option(`--${key} <${wordsOf(schema).join("|")}>`, help);
  }
}
