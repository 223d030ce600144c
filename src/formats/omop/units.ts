import { unitConverter } from "../units/convert.js";
import { isKnownUnit } from "../units/parse.js";
import type { OmopRow } from "./row.js";
import { UNIT_CONCEPTS, UNITLESS_CONCEPTS } from "./unit-concepts.js";

export const UNITS_DISAGREE =
  "In some rows unit_concept_id and unit_source_value are different units. The value is taken to be in that of " +
  "unit_concept_id, as the Common Data Model says. Check that your warehouse converted these values";

const converters = new Map<string, ReturnType<typeof unitConverter>>();

/**
 * The spellings of a row's unit, best first. The last is the concept's number, so that `factors` can name it
 * and an unknown concept is not taken for a missing unit.
 */
export function unitsOf(row: OmopRow): string[] {
  const [concept, source] = [row.concept("unit_concept_id"), row.text("unit_source_value")];
  const spelt = source === null ? [] : [source];
  if (concept === null || UNITLESS_CONCEPTS.has(concept)) return spelt;
  const unit = UNIT_CONCEPTS.get(concept);
  return [...(unitsDisagree(row) ? [] : spelt), ...(unit === undefined ? [] : [unit]), `concept ${concept}`];
}

/** Whether the row's unit concept and the source's unit are both known, and differ by more than their spelling. */
export function unitsDisagree(row: OmopRow): boolean {
  const unit = UNIT_CONCEPTS.get(row.concept("unit_concept_id") ?? "");
  const source = row.text("unit_source_value");
  if (unit === undefined || source === null || source === unit) return false;
  if (!converters.has(unit)) converters.set(unit, unitConverter({ name: "", from: [], unit }));
  const convert = converters.get(unit)!(source);
  // mEq/L beside mmol/L is the same number for most ions, and is how many warehouses map it.
  const areIons = [unit, source].every((one) => /^m(?:eq|mol)\/l$/i.test(one));
  return convert ? convert(1) !== 1 : !areIons && isKnownUnit(source);
}
