import { isObject } from "../json.js";
import { isKnownUnit } from "../units/parse.js";
import { UCUM } from "../units/spelling.js";
import type { Qualifiers } from "../values/variable-reader.js";
import { Fields } from "./fields.js";

/** A cell that is an object, such as `{"value": 106, "unit": "umol/L"}`. */
export interface Quantity extends Qualifiers {
  readonly value: unknown;
}

// Picked as a row's fields are, so that their letter case and Avro's unions do not hide a unit.
const parts = new Fields();
const VALUE = parts.slot("value");
const UNITS = ["unit", "units", "uom"].map((name) => parts.slot(name));
const CODE = parts.slot("code");
const SYSTEM = parts.slot("system");
const COMPARATOR = parts.slot("comparator");

/** A unit that is not text, such as a coded one, is unknown. It must not pass for no unit. */
export function unitsIn(cell: unknown): string[] {
  if (cell === undefined || cell === null) return [];
  return [typeof cell === "object" ? JSON.stringify(cell) : String(cell)];
}

/** FHIR's `code` is a unit, but other feeds keep the test's code there, and `Mg` or `K` may be either. */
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
