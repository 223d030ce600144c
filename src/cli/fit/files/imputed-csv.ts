import { UsageError } from "../../../errors.js";
import type { Table } from "../../../files/table.js";
import { csvLine } from "../../../files/text/csv-writer.js";
import type { DecimalMark } from "../../../formats/values/number.js";
import type { TableFit } from "../../../library/fit-design.js";
import { type Covariate, inOwnUnit } from "../../../tables/covariates.js";
import { inTableOrder } from "../../../tables/design.js";
import { filledRows } from "./filled-rows.js";

/** The significant digits that the estimator's 32-bit floats hold. */
const DIGITS = 7;

function spell(covariate: Covariate, value: number, decimal: DecimalMark): string {
  const { levels, numbers } = covariate;
  const unit = numbers?.unit ? ` ${numbers.unit}` : "";
  if (levels) return levels[value]! + unit;
  const [min, max] = [inOwnUnit(covariate, covariate.min), inOwnUnit(covariate, covariate.max)];
  const text = String(Math.min(max, Math.max(min, Number(inOwnUnit(covariate, value).toPrecision(DIGITS)))));
  return (decimal === "comma" ? text.replace(".", ",") : text) + unit;
}

/**
 * Whether a cell is to be filled. A zero on the log scale is a gap to the model, but it was measured, and so
 * stays.
 */
const isFilled = ({ numbers, values }: Covariate, row: number): boolean =>
  Number.isNaN((numbers?.values ?? values)[row]);

/** The table with its gaps filled. It keeps its rows, columns, delimiter and decimal mark. */
export function* imputedCsv(
  table: Table,
  fitted: TableFit,
  decimal: DecimalMark,
  isMarked: boolean,
): Generator<string> {
  const { design } = fitted;
  const delimiter = table.delimiter ?? ",";
  const filledRow = filledRows(fitted);
  const marked = inTableOrder(design.covariates).filter(
    (covariate) => isMarked && table.rows.some((_, i) => isFilled(covariate, i)),
  );
  const marks = marked.map(({ name }) => `${name}_imputed`);
  const taken = marks.find((name) => table.columns.includes(name));
  if (taken) throw new UsageError(`--mark-imputed: the table has a column "${taken}" already`);
  yield csvLine([...table.columns, ...marks], delimiter);
  for (const [i, row] of table.rows.entries()) {
    const cells = [...row, ...marked.map((covariate) => Number(isFilled(covariate, i)))];
    for (const [j, gap] of filledRow(i).cells.entries()) {
      const covariate = design.covariates[j]!;
      if (gap && isFilled(covariate, i)) cells[covariate.position] = spell(covariate, gap.value, decimal);
    }
    yield csvLine(cells, delimiter);
  }
}
