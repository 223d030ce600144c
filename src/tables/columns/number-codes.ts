import { hasFractions, type RawColumn } from "./cells.js";
import { wordsOf } from "./column-signs.js";
import { rangeOf } from "./spread.js";

const CODE_SYSTEM =
  "icd(?: ?\\d+)?(?: ?(?:cm|pcs|o))?|(?:ms|apr)? ?drg|cpt4?|hcpcs|ndc|snomed|rxnorm|npi|zip";
const CODED_THING = "diag|diagnosis|dx|proc|procedure|postcode|zipcode|plz";
const QUALIFIER = "primary|principal|secondary|main|admit|admission|admitting|discharge";
/** `diag_1`, `icd9`, `primary_dx` and `ward_code`, but not `age_at_diagnosis`. */
const CODE_NAME = new RegExp(
  `^(?:(?:${QUALIFIER}) )?(?:${CODED_THING}) ?\\d*$|(?:^| )(?:${CODE_SYSTEM}|code)(?: (?:${CODED_THING}))? ?\\d*$`,
);
/** ICD's `V57` and `E888.9`, and CPT's `0042T`. */
const LETTERED_CODE = /^\s*(?:[A-Z]\d{2,}(?:\.\d+)?|\d{4}[A-Z])\s*$/;
/** A postcode such as `02134`, or ICD-9's `038.9`. */
const LEADING_ZERO = /^\s*0\d{2}(?:\d+|\.\d\d?)\s*$/;
/**
 * The least share and number of cells that must be spelt like codes. Fewer are typing errors, or an
 * analyser's errors.
 */
const LEAST_SHARE = 0.005;
const FEWEST_CELLS = 2;
const SMALLEST_RECORD_NUMBER = 1e6;
const FEWEST_TO_JUDGE = 20;

/** Whether some cells are spelt as only codes are. Where every number is padded, the zeros say nothing. */
function isSpeltAsCodes({ numbers, cells }: RawColumn): boolean {
  if (numbers.unreadable === 0 && numbers.zeroPadded === 0) return false;
  const padsFew = numbers.zeroPadded < numbers.usable / 2;
  const telling = cells().filter(
    (cell) => typeof cell === "string" && (LETTERED_CODE.test(cell) || (padsFew && LEADING_ZERO.test(cell))),
  );
  return telling.length >= Math.max(FEWEST_CELLS, LEAST_SHARE * numbers.usable);
}

/** Whole numbers of seven digits or more, all about as long, and not rounded as large measurements are. */
function looksLikeRecordNumbers(values: Float64Array): boolean {
  const [least, greatest] = rangeOf(values);
  if (least < SMALLEST_RECORD_NUMBER || greatest > 100 * least || hasFractions(values)) return false;
  const present = values.filter((value) => !Number.isNaN(value));
  const rounded = present.filter((value) => value % 10 === 0).length;
  return present.length >= FEWEST_TO_JUDGE && rounded < present.length / 2;
}

const isNamedAsCodes = (name: string): boolean => CODE_NAME.test(wordsOf(name));

/** Whether a column's name and its cells both say that its numbers are codes, such as those of diagnoses. */
export const surelyHoldsCodes = (column: RawColumn): boolean =>
  isNamedAsCodes(column.name) && isSpeltAsCodes(column);

/**
 * Whether a column's name or its cells suggest codes or identifiers. The name counts only with over two
 * values, since two give the same fit as numbers or as levels.
 */
export function mayHoldCodes(column: RawColumn): boolean {
  const { name, numbers } = column;
  if (isSpeltAsCodes(column) || looksLikeRecordNumbers(numbers.values)) return true;
  return isNamedAsCodes(name) && new Set(numbers.values.filter((value) => !Number.isNaN(value))).size > 2;
}
