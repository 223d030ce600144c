import { join } from "node:path";
import { UsageError } from "../../errors.js";
import type { Table } from "../../files/table.js";
import type { DecimalMark } from "../../formats/values/number.js";
import type { TableFit } from "../../library/fit-design.js";
import type { Provenance } from "./files/fit-json.js";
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
  render(finished: FinishedFit): Promise<Iterable<string>>;
}

/** The files that the flags ask for. Each writer is loaded only then, which keeps start-up short. */
export function outputsOf({ out, imputed, markImputed = false, predictions }: FitFlags): FitOutput[] {
  const outputs: FitOutput[] = [];
  const add = (flag: string, given: string | undefined, name: string, render: FitOutput["render"]): void => {
    if (given === "") throw new UsageError(`${flag}: the path is empty`);
    if (given !== undefined) outputs.push({ flag, path: name ? join(given, name) : given, render });
  };
  add("--out", out, "coefficients.csv", async ({ fitted }) =>
    (await import("./files/coefficients-csv.js")).coefficientsCsv(fitted),
  );
  add("--out", out, "report.html", async ({ fitted, provenance }) => [
    (await import("./files/html-report.js")).htmlReport(fitted, provenance),
  ]);
  add("--out", out, "fit.json", async ({ fitted, provenance }) => [
    (await import("./files/fit-json.js")).fitJson(fitted, provenance),
  ]);
  add("--imputed", imputed, "", async ({ table, fitted, decimal }) =>
    (await import("./files/imputed-csv.js")).imputedCsv(table, fitted, decimal, markImputed),
  );
  add("--predictions", predictions, "", async ({ table, fitted }) =>
    (await import("./files/predictions-csv.js")).predictionsCsv(table, fitted),
  );
  return outputs;
}
