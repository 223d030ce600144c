import { type Command, Option } from "commander";

export interface ValidateFlags {
  readonly model: string;
  readonly outcome?: string;
  readonly event?: string;
  readonly competing?: string;
  readonly time?: string;
  readonly horizon?: string;
  readonly id?: string;
  readonly by?: readonly string[];
  readonly compare?: string;
  readonly recalibrate?: string;
  readonly decimal?: "point" | "comma";
  readonly json?: boolean;
  readonly out?: string;
}

const asList = (text: string, earlier: string[] = []): string[] => [...earlier, text];

export function addValidateFlags(command: Command): void {
  command
    .requiredOption("--model <file>", "A saved model, such as the model.json of fit --out")
    .addOption(
      new Option("--decimal <mark>", "The decimal mark, where the file does not show it").choices([
        "point",
        "comma",
      ]),
    );
  command
    .optionsGroup("The outcome, where it is not named as at the fit:")
    .option("--outcome <column>", "What happened")
    .option("--event <value>", "Which of the outcome's values is the event")
    .option("--competing <value>", "A third value of the outcome, for an event that rules it out")
    .option("--time <column>", "The time to the event or to censoring")
    .option(
      "--horizon <time>",
      "With --time, for a model that is not Cox: the time by which it forecasts the event",
    )
    .option("--id <column>", "Identifies a patient, so that intervals allow for their repeated rows");
  command
    .optionsGroup("The results:")
    .option("--by <a,b>", "Columns with levels; each level is scored again", asList)
    .option("--compare <column>", "A score in use, such as SOFA, to set beside the model")
    .option("--recalibrate <file>", "Write a model whose level and slope fit this table")
    .option("--out <folder>", "Write report.html there, with its figures and tables")
    .option("--json", "Print the scores as JSON");
}
