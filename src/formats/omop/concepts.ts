import type { Reading } from "../statement.js";

/**
 * The visit concepts that are stays: "Inpatient Visit", "Emergency Room and Inpatient Visit" and "Inpatient
 * Hospital".
 */
export const INPATIENT_VISITS: ReadonlySet<string> = new Set(["9201", "262", "8717"]);

/** The type of a visit that had not ended at the export. Its end date is then that of the export. */
export const STILL_PATIENT = "32220";

export const GENDERS: ReadonlyMap<string, string> = new Map(Object.entries({ 8507: "M", 8532: "F" }));

export const OPERATORS: ReadonlyMap<string, Reading["comparator"] | "="> = new Map([
  ["4171756", "<"],
  ["4171754", "<="],
  ["4172703", "="],
  ["4171755", ">="],
  ["4172704", ">"],
]);
