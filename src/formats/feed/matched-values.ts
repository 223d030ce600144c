import type { IngestCounter } from "../../facts/sink.js";
import type { CodeMatch } from "../values/code-table.js";
import type { Qualifiers } from "../values/variable-reader.js";
import { NO_VALUES, type Values } from "./feed.js";

/**
 * Reads a result's value for each variable that its code matches. Variables with no usable value are left
 * out.
 */
export function matchedValues(
  match: CodeMatch,
  cell: unknown,
  counter: IngestCounter,
  qualifiers?: Qualifiers,
): Values {
  const values = match.readers.map((reader) => reader.read(cell, counter, qualifiers));
  if (!values.includes(Number.NaN)) return { variables: match.variables, values };
  if (values.every(Number.isNaN)) return NO_VALUES;
  return {
    variables: match.variables.filter((_, at) => !Number.isNaN(values[at])),
    values: values.filter((value) => !Number.isNaN(value)),
  };
}

/** The values of a change event that left the value alone: NaN for each variable. */
export function unchangedValues({ variables }: CodeMatch): Values {
  return { variables, values: variables.map(() => Number.NaN) };
}
