import { conventionsWithout, readTable, type Table } from "../../files/table.js";
import type { DecimalMark } from "../../formats/values/number.js";
import { LIMITS } from "../../limits.js";
import { listsChoices } from "../../tables/columns/ticked-boxes.js";
import type { FitFlags } from "./flags.js";

const SKIPPED_ROWS_LISTED = 5;
/** Enough rows to exceed the limit by one, after a row of units and a row of totals are dropped. */
const MOST_ROWS_READ = LIMITS.patientsPerWindow + 3;

export function readInput(file: string, { outcome, id, time, decimal }: FitFlags): Promise<Table> {
  const expected = [outcome, id, time].filter((name) => name !== undefined);
  return readTable(file, { expected, maxRows: MOST_ROWS_READ, decimal });
}

/** The table's decimal mark, ignoring columns that list ticked boxes, such as `1,2`. */
export function decimalMarkOf(table: Table): DecimalMark {
  const { decimal } = table.conventions;
  if (decimal === "point") return decimal;
  const lists = [...table.columns.keys()].filter((at) => listsChoices(table.rows.map((row) => row[at])));
  if (lists.length === 0) return decimal;
  const byTheRest = conventionsWithout(table, lists).decimal;
  // In a file delimited by semicolons, with no other evidence, `1,2` is as likely to be a decimal as a list.
  return byTheRest === "doubtful" ? decimal : byTheRest;
}

export function readingNotes(file: string, { skipped, notices }: Table): string[] {
  const listed = skipped
    .slice(0, SKIPPED_ROWS_LISTED)
    .map(({ line, message }) => `${file}:${line}: not used. ${message}`);
  const more = skipped.length - listed.length;
  return [...notices, ...listed, ...(more > 0 ? [`${file}: ${more} more rows are not used`] : [])];
}
