import type { SourceConfig } from "../config/sections/source-schema.js";
import type { DecimalMark } from "./values/number.js";

/** A feed's decimal mark and date order. A file's reader fills in those that the source does not set. */
export interface Conventions {
  decimal: DecimalMark;
  dateOrder: SourceConfig["dateOrder"];
}
