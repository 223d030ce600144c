import type { SourceConfig } from "../../config/sections/source-schema.js";
import type { ColumnRole } from "./column-names.js";

/** What the numbers in a table's columns of times count. */
export interface CountedTimes {
  readonly unit: NonNullable<SourceConfig["timeUnit"]>;
  /** False where nothing shows the unit. The sample is then read by `unit`, and the draft leaves it to the user. */
  readonly isKnown: boolean;
}

/** The column that plays each role. A table with a code has one result a row, and one with no time is timeless. */
export interface ColumnRoles extends Partial<Record<ColumnRole, number>> {
  patient: number;
  /** The roles that were found from the values alone, and not from a name. */
  readonly guessed: ColumnRole[];
  readonly times: number[];
  readonly counted: CountedTimes | undefined;
  possibleEncounter?: number;
  /** Whether the table has the columns of MEDS, in which a row may have no time or no value. */
  isMeds?: boolean;
}
