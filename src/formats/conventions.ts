import type { SourceConfig } from "../config/source-schema.js";
import type { DecimalMark } from "./values/number.js";

/** How a feed spells what one value cannot settle. A file's reader fills in what the source leaves open. */
export interface Conventions {
  decimal: DecimalMark;
  dateOrder: SourceConfig["dateOrder"];
}
