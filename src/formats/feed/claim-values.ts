import type { IngestCounter } from "../../facts/sink.js";
import type { Claim } from "../values/code-table.js";
import type { Qualifiers } from "../values/variable-reader.js";
import { NO_VALUES, type Values } from "./feed.js";

/** One value, as each of the variables that claim its code reads it. */
export function claimValues(
  claim: Claim,
  cell: unknown,
  counter: IngestCounter,
  qualifiers?: Qualifiers,
): Values {
  const values = claim.readers.map((reader) => reader.read(cell, counter, qualifiers));
  if (!values.includes(Number.NaN)) return { variables: claim.variables, values };
  if (values.every(Number.isNaN)) return NO_VALUES;
  return {
    variables: claim.variables.filter((_, at) => !Number.isNaN(values[at])),
    values: values.filter((value) => !Number.isNaN(value)),
  };
}

/** For a change event that left the value alone. */
export function unchangedValues({ variables }: Claim): Values {
  return { variables, values: variables.map(() => Number.NaN) };
}
