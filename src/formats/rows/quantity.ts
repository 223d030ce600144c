import { isObject } from "../json.js";
import { isKnownUnit } from "../units/parse.js";
import { UCUM } from "../units/spelling.js";
import type { Qualifiers } from "../values/variable-reader.js";
import { Fields } from "./fields.js";

/** A cell that is an object, such as `{"value": 106, "unit": "umol/L"}`. */
export interface Quantity extends Qualifiers {
  readonly value: unknown;
}

// A quantity's parts are found as a row's fields are, so that letter case and Avro's unions do not hide a unit.
const parts = new Fields();
const VALUE = parts.slot("value");
const UNITS = ["unit", "units", "uom"].map((name) => parts.slot(name));
const CODE = parts.slot("code");
const SYSTEM = parts.slot("system");
const COMPARATOR = parts.slot("comparator");

/**
 * The spellings of a cell's unit. One that is not text, such as a coded one, becomes an unknown unit and not
 * an absent one.
 */
export function unitsIn(cell: unknown): string[] {
  if (cell === undefined || cell === null) return [];
  return [typeof cell === "object" ? JSON.stringify(cell) : String(cell)];
}

/**
 * Whether a quantity's `code` is a unit, as in FHIR. Other feeds keep the test's code there, and `Mg` or `K`
 * may be either.
 */
function isUnitCode(code: unknown, system: unknown): code is string {
  return typeof code === "string" && (system === UCUM || (code.includes("/") && isKnownUnit(code)));
}

export function quantityIn(cell: unknown): Quantity | null {
  if (!isObject(cell)) return null;
  const found = parts.pick(cell);
  if (found[VALUE] === undefined) return null;
  const [code, comparator] = [found[CODE], found[COMPARATOR]];
  return {
    value: found[VALUE],
    units: [...(isUnitCode(code, found[SYSTEM]) ? [code] : []), ...UNITS.flatMap((at) => unitsIn(found[at]))],
    comparator: typeof comparator === "string" && comparator !== "" ? comparator : undefined,
  };
}
