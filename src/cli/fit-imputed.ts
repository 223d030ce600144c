import { closeSync, openSync, statSync, writeFileSync } from "node:fs";
import { SprimeError, UsageError } from "../errors.js";
import type { RefitResult } from "../estimator/estimator.js";
import type { Table } from "../files/table.js";
import { csvLine } from "../files/text/csv-writer.js";
import type { DecimalMark } from "../formats/values/number.js";
import type { TableDesign } from "../tables/design.js";
import type { Covariate } from "../tables/read-column.js";

/** What the estimator's 32-bit floats hold. */
const DIGITS = 7;
const CHUNK_LENGTH = 1 << 20;

function identityOf(path: string): string | null {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev}/${ino}`;
  } catch {
    return null;
  }
}

/** Once filled in, a gap could no longer be told from a measurement. */
export function refuseToOverwrite(input: string, output: string): void {
  const identity = identityOf(input);
  if (identity !== null && identity === identityOf(output)) {
    throw new UsageError("--imputed names the input file. Choose another, so that the original is kept");
  }
}

function spell({ levels, min, max, numbers }: Covariate, value: number, decimal: DecimalMark): string {
  const unit = numbers?.unit ? ` ${numbers.unit}` : "";
  if (levels) return levels[value]! + unit;
  const text = String(Math.min(max, Math.max(min, Number(value.toPrecision(DIGITS)))));
  return (decimal === "comma" ? text.replace(".", ",") : text) + unit;
}

/** The table's rows and columns in order, in its own delimiter and decimal mark. */
export function writeImputed(
  path: string,
  table: Table,
  design: TableDesign,
  result: RefitResult,
  decimal: DecimalMark,
): void {
  const delimiter = table.delimiter ?? ",";
  const firstGap = new Map(result.ids.map((id, at) => [id, result.gapStart[at]!]));
  let file: number | undefined;
  try {
    file = openSync(path, "w");
    let chunk = csvLine(table.columns, delimiter);
    for (const [i, row] of table.rows.entries()) {
      const cells = [...row];
      let gap = firstGap.get(design.ids[i]!)!;
      for (const covariate of design.covariates) {
        if (Number.isNaN(covariate.values[i]))
          cells[covariate.position] = spell(covariate, result.gaps[gap++]!, decimal);
      }
      chunk += csvLine(cells, delimiter);
      if (chunk.length < CHUNK_LENGTH) continue;
      writeFileSync(file, chunk);
      chunk = "";
    }
    writeFileSync(file, chunk);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    throw new SprimeError(`Cannot write ${path}: ${code === "ENOENT" ? "no such folder" : code}`);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}
