import { isMissing } from "../../formats/values/missing.js";

/** Stata's and SAS's `.a` to `.z`, SPSS's `#NULL!`, and a spreadsheet's failed formula in any language. */
const PACKAGE_GAP = /^\s*(?:\.[a-z_]|#[¡¿]?[\p{L}/0]{3,12}[!?]|#n[./]?[abdv]\.?|#{3,}|err:\d{3})\s*$/iu;

/** Whether a table's cell says that there is no value. */
export function isGap(cell: unknown): boolean {
  return isMissing(cell) || (typeof cell === "string" && PACKAGE_GAP.test(cell));
}
