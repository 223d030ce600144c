import type { Reading } from "../statement.js";
import { isMissing } from "../values/missing.js";
import { OPERATORS } from "./concepts.js";
import type { OmopRow } from "./row.js";
import { unitsOf } from "./units.js";

const isText = (text: string | null): text is string => text !== null;

/** The value of a MEASUREMENT or an OBSERVATION. An answer that is no number may still be a level. */
export function readValue(row: OmopRow, table: string, codes: readonly string[]): Reading {
  const number = row.cell("value_as_number");
  if (isMissing(number)) {
    const answers = [
      row.concept("value_as_concept_id"),
      row.text("value_as_string"),
      row.text("value_source_value"),
    ].filter(isText);
    if (answers.length > 0) return { codes, value: answers };
    // A bare OBSERVATION says that its concept holds, as a family history does. A bare MEASUREMENT says nothing.
    return { codes, value: null, isAbsent: table === "measurement" };
  }
  const operatorConcept = row.concept("operator_concept_id");
  const operator = operatorConcept === null ? "=" : OPERATORS.get(operatorConcept);
  // With an unknown operator the number may be only a bound, so it is rejected as no number.
  if (operator === undefined) return { codes, value: "unknown operator" };
  return {
    codes,
    value: typeof number === "number" ? number : row.text("value_as_number"),
    units: unitsOf(row),
    ...(operator === "=" ? {} : { comparator: operator }),
  };
}
