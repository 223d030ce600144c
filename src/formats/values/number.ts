import { withoutInvisibles } from "../names.js";

/**
 * What is known of a feed's decimal mark. With nothing known, `1.234` is a decimal and `1,234` is
 * ambiguous. In a `doubtful` file, such as one with semicolons and no other clue, both are ambiguous.
 */
export type DecimalMark = "point" | "comma" | "doubtful" | undefined;

export type NumberProblem = "not_a_number" | "ambiguous_number";

const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const DECIMAL_COMMA = /^[+-]?\d*,\d+(?:e[+-]?\d+)?$/i;
const EITHER_WAY = /^[+-]?[1-9]\d{0,2}([.,])\d{3}$/;
const GROUPED = /^([+-]?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?$/;
const GROUPED_IN_LAKHS = /^[+-]?[1-9]\d?(?:,\d\d)+,\d{3}(?:\.\d+)?$/;
const INFINITY = /^([+-]?)(?:inf|infinity|∞)$/i;

/** Full-width digits, no-break spaces and typographic signs become ASCII. Superscripts stay: 10³ is not 103. */
export function plainCharacters(text: string): string {
  if (!/[^ -~]/.test(text)) return text.trim();
  return withoutInvisibles(text)
    .replace(/[\uff01-\uff5e\u00a0\u2007\u2009\u202f]/g, (character) => character.normalize("NFKC"))
    .replace(/[\u2212\u2013]/g, "-")
    .replaceAll("\u2019", "'")
    .trim();
}

/** A number as people write it. Infinity is returned as such, for the caller's range to refuse. */
export function parseNumber(cell: string, mark?: DecimalMark): number | NumberProblem {
  if ((mark === undefined || mark === "point") && PLAIN.test(cell)) return Number(cell);
  const text = plainCharacters(cell);
  const separator = EITHER_WAY.exec(text)?.[1];
  if (separator !== undefined) {
    if (mark === "doubtful" || (mark === undefined && separator === ",")) return "ambiguous_number";
    const isDecimal = separator === (mark === "comma" ? "," : ".");
    return Number(text.replace(separator, isDecimal ? "." : ""));
  }
  if (PLAIN.test(text)) return Number(text);
  if (DECIMAL_COMMA.test(text)) return Number(text.replace(",", "."));
  if (GROUPED_IN_LAKHS.test(text)) return Number(text.replaceAll(",", ""));
  const grouped = GROUPED.exec(text);
  if (grouped) return Number(`${grouped[1]!.replaceAll(grouped[2]!, "")}.${grouped[4] ?? ""}`);
  const infinite = INFINITY.exec(text);
  if (infinite) return infinite[1] === "-" ? -Infinity : Infinity;
  return "not_a_number";
}

/** The decimal mark that a value shows, or the mark whose meaning it needs to know. */
export function decimalClue(cell: string): "point" | "comma" | "needs-point" | "needs-comma" | null {
  if (!/[.,\uff0c\uff0e]/.test(cell)) return null;
  // A bound or a unit beside the number does not change how the number is spelt.
  const text = plainCharacters(cell).replace(/^[<>=≤≥ ]+| [a-zµμ%°].*$/gi, "");
  const separator = EITHER_WAY.exec(text)?.[1];
  if (separator !== undefined) return separator === "." ? "needs-point" : "needs-comma";
  if (typeof parseNumber(text) !== "number") return null;
  const last = /[.,](?=[^.,]*$)/.exec(text)?.[0];
  if (last === undefined) return null;
  const marksThousands = text.indexOf(last) !== text.lastIndexOf(last);
  return (last === ".") !== marksThousands ? "point" : "comma";
}
