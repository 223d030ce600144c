import { ANALYTES, type Analyte, MOLAR_UREA_CODES, UREA, UREA_NITROGEN } from "./analytes.js";

/** Words that say where, when or how much of an analyte was measured, and leave it the same substance. */
const QUALIFIERS = new Set(
  `serum plasma blood whole urine arterial venous capillary total free ionized ionised direct indirect
  conjugated unconjugated fasting random corrected calculated level value result lab poc first last min max
  mean peak nadir baseline initial admission discharge followup next pre post preop postop outcome day hour
  week month in or at`.split(/\s+/),
);
/** Matches a time in a name, such as `day2` or `48h`. A bare number is none, since CA 125 is not calcium. */
const MOMENT = /\b((day|hour|week|month|d|h) ?\d+|\d+ ?(h|d|hr|hrs|hours|days))\b/g;
const UNIT_SUFFIX = / (mg|g|ug|mmol|umol|meq) ?(dl|l)$/;

const BY_NAME = new Map(ANALYTES.flatMap((analyte) => analyte.names.map((name) => [name, analyte])));
const BY_LOINC = new Map(ANALYTES.flatMap((analyte) => analyte.loinc.map((code) => [code, analyte])));

const withoutSystem = (code: string): string => code.replace(/^(http:\/\/loinc\.org|LN)\|/, "");

/**
 * Finds the analyte with this LOINC code or name. Qualifiers aside, the whole name must match: creatinine
 * clearance is not creatinine.
 */
export function analyteNamed(text: string): Analyte | undefined {
  const name = text
    .replace(/([a-z]{3})([A-Z])/g, "$1 $2")
    .toLowerCase()
    .replace(/\[(mass|moles)\/volume\]/, "")
    .replace(/[\s_.,()-]+/g, " ")
    .trim()
    .replace(UNIT_SUFFIX, "")
    .replace(MOMENT, "")
    .split(" ")
    .filter((word) => word !== "" && !QUALIFIERS.has(word))
    .join(" ");
  return BY_LOINC.get(withoutSystem(text)) ?? BY_NAME.get(name);
}

/**
 * The analytes that a variable's name and codes point to. Urea in moles counts only if nothing says which
 * urea is meant.
 */
export function findAnalytes(name: string, codes: readonly string[], unitIsMolar: boolean): Analyte[] {
  const certain = new Set<Analyte>();
  const ambiguous = new Set<Analyte>();
  const weigh = (text: string, inMoles: boolean): void => {
    const analyte = analyteNamed(text);
    const eitherUrea = inMoles && (analyte === UREA || analyte === UREA_NITROGEN);
    if (analyte) (eitherUrea ? ambiguous : certain).add(analyte);
  };
  weigh(name, unitIsMolar);
  for (const code of codes) weigh(code, MOLAR_UREA_CODES.includes(withoutSystem(code)));
  return certain.has(UREA) || certain.has(UREA_NITROGEN) ? [...certain] : [...certain, ...ambiguous];
}
