import { join } from "node:path";
import { UsageError } from "../../errors.js";
import type { Table } from "../../files/table.js";
import type { DecimalMark } from "../../formats/values/number.js";
import type { TableFit } from "../../library/fit-design.js";
import { savedModelOf } from "../../library/table-model.js";
import { modelText } from "../../model/file/save.js";
import { coefficientsCsv } from "./files/coefficients-csv.js";
import { fitJson, type Provenance } from "./files/fit-json.js";
import { imputedCsv } from "./files/imputed-csv.js";
import { predictionsCsv } from "./files/predictions-csv.js";
import type { FitFlags } from "./flags.js";

interface FinishedFit {
  readonly table: Table;
  readonly decimal: DecimalMark;
  readonly fitted: TableFit;
  readonly provenance: Provenance;
}

export interface FitOutput {
  readonly flag: string;
  readonly path: string;
  render(finished: FinishedFit): Iterable<string>;
}

/** The files that the flags ask for, apart from the report. */
export function outputsOf({ out, imputed, markImputed = false, predictions }: FitFlags): FitOutput[] {
  const outputs: FitOutput[] = [];
  const add = (flag: string, given: string | undefined, name: string, render: FitOutput["render"]): void => {
    if (given === "") throw new UsageError(`${flag}: the path is empty`);
    if (given !== undefined) outputs.push({ flag, path: name ? join(given, name) : given, render });
  };
  add("--out", out, "coefficients.csv", ({ fitted }) => coefficientsCsv(fitted));
  add("--out", out, "fit.json", ({ fitted, provenance }) => [fitJson(fitted, provenance)]);
  add("--out", out, "model.json", ({ fitted }) => [modelText(savedModelOf(fitted))]);
  add("--imputed", imputed, "", ({ table, fitted, decimal }) =>
    imputedCsv(table, fitted, decimal, markImputed),
  );
  add("--predictions", predictions, "", ({ table, fitted }) => predictionsCsv(table, fitted));
  return outputs;
}
