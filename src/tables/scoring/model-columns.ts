import { SprimeError } from "../../errors.js";
import { foldName } from "../../formats/names.js";
import { unitConverter } from "../../formats/units/convert.js";
import type { SavedCovariate } from "../../model/saved-model.js";
import type { RawColumn } from "../columns/cells.js";
import { unitsBeside } from "../columns/column-signs.js";

/**
 * The column with this name, or null. Failing an exact match, letter case and separators do not matter, unless the
 * column's own name is among the `taken` ones.
 */
export function columnNamed(
  columns: readonly RawColumn[],
  name: string,
  taken: ReadonlySet<string> = new Set(),
): RawColumn | null {
  const exact = columns.filter((column) => column.name === name);
  const isAlike = (column: RawColumn): boolean =>
    !taken.has(column.name) && foldName(column.name) === foldName(name);
  const found = exact.length > 0 ? exact : columns.filter(isAlike);
  if (found.length > 1) throw new SprimeError(`The table has ${found.length} columns named "${name}"`);
  return found[0] ?? null;
}

function isSameUnit(name: string, unit: string, stated: string): boolean {
  if (stated === unit) return true;
  const convert = unitConverter({ name, from: [name], unit })(stated);
  return convert !== null && [1, 100].every((value) => Math.abs(convert(value) / value - 1) < 1e-9);
}

/** Throws if the table states a unit for a covariate's column that is not the model's. */
export function checkUnit(
  { name, unit }: Pick<SavedCovariate, "name" | "unit">,
  column: RawColumn,
  all: readonly RawColumn[],
): void {
  if (unit === null) return;
  const stated = column.unit === null ? unitsBeside(column.name, all).map((one) => one.name) : [column.unit];
  const other = stated.find((one) => !isSameUnit(name, unit, one));
  if (other === undefined) return;
  throw new SprimeError(
    `The model was made for other data: "${name}" has the unit ${unit} in the model, and ${other} in the table. Convert it first`,
  );
}
