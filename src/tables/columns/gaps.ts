import { isMissing } from "../../formats/values/missing.js";

/** Stata's and SAS's `.a` to `.z`, SPSS's `#NULL!`, and a spreadsheet's failed formula in any language. */
const PACKAGE_GAP = /^\s*(?:\.[a-z_]|#[¡¿]?[\p{L}/0]{3,12}[!?]|#n[./]?[abdv]\.?|#{3,}|err:\d{3})\s*$/iu;
/** Those of HL7's null flavours that abbreviate nothing else, and the bracketed notes of cancer registries. */
const REGISTRY_GAP =
  /^\s*(?:unk|nask|asku|navu|[[(<](?:not (?:available|evaluated|reported|recorded)|unknown|missing|null|blank|discrepancy)[\])>])\s*$/i;
const MISSING_PHRASES = [
  "unk(?:nown|n)?|ukn|undetermined|unspecified|unavailable|unrecorded|undocumented|unsure|pending",
  "not (?:known|available|applicable|recorded|reported|documented|done|asked|answered|assessed|measured)",
  "not (?:evaluated|stated|specified|tested|collected|performed|obtained|provided|sure)",
  "no (?:data|answer|information|response)|(?:don'?t|do not) know|asked but unknown|missing (?:data|value)",
  "(?:patient )?(?:refused|declined)(?: to answer)?|prefer not to (?:say|answer)|unable to (?:assess|obtain)",
  "unbekannt|inconnue?|desconocido|onbekend",
];
const MISSING_PHRASE = new RegExp(`^(?:${MISSING_PHRASES.join("|")})$`);
/**
 * Abbreviations that mean "missing" only among numbers. Among words, `ND` and `MSK` may be a place or a
 * specialty.
 */
const MISSING_ABBREVIATION = /^(?:n[./]? ?[dkr]\.?|ni|nav|msk|dk|k\. ?a\.?)$/;
const LONGEST_PHRASE = 40;

/** Whether a table's cell says that there is no value. */
export function isGap(cell: unknown): boolean {
  return isMissing(cell) || (typeof cell === "string" && (PACKAGE_GAP.test(cell) || REGISTRY_GAP.test(cell)));
}

/** Whether a cell is a word such as `unknown`, which is a gap among numbers and may be a level among words. */
export function isMissingWord(cell: unknown, among: "numbers" | "words"): boolean {
  if (typeof cell !== "string" || cell.length > LONGEST_PHRASE) return false;
  const text = cell
    .toLowerCase()
    .replaceAll("’", "'")
    .replace(/[\s_()[\]<>*-]+/g, " ")
    .trim();
  return MISSING_PHRASE.test(text) || (among === "numbers" && MISSING_ABBREVIATION.test(text));
}
