import type { Conventions } from "../../formats/conventions.js";
import { decimalClue, plainCharacters } from "../../formats/values/number.js";
import type { ColumnUse, FileSurvey } from "../survey.js";

const YEAR_LAST = /^\s*(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)/;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

function respellNumber(cell: string, { decimal }: Conventions): string {
  if (decimal === undefined || !decimalClue(cell)?.startsWith("needs")) return cell;
  return plainCharacters(cell).replace(/([.,])(\d{3})/, (_, separator: string, digits: string) => {
    // A number that the file leaves ambiguous must stay so. To the node, `1,234` is ambiguous and `1.234` is not.
    if (decimal === "doubtful") return `,${digits}`;
    return separator === (decimal === "comma" ? "," : ".") ? `.${digits}0` : digits;
  });
}

function respellDate(cell: string, { dateOrder }: Conventions): string {
  if (!dateOrder) return cell;
  return cell.replace(YEAR_LAST, (_, first: string, __, second: string, year: string) => {
    const [day, month] = dateOrder === "dmy" ? [first, second] : [second, first];
    // A short year stays short, as a birth date's century must not be guessed.
    return year.length === 4
      ? `${year}-${month}-${day}`
      : `${day}-${MONTHS[Number(month) - 1] ?? "?"}-${year}`;
  });
}

/**
 * Rewrites numbers and dates that are ambiguous outside their file, such as `1,234` and `03/04/2024`, so that
 * a message can stand alone.
 */
export function respell(
  data: unknown,
  survey: FileSurvey,
  settled: Conventions,
  role: ColumnUse = "other",
): unknown {
  if (typeof data === "string") {
    return role === "number"
      ? respellNumber(data, settled)
      : role === "date"
        ? respellDate(data, settled)
        : data;
  }
  if (typeof data !== "object" || data === null || Buffer.isBuffer(data)) return data;
  if (Array.isArray(data)) return data.map((item) => respell(item, survey, settled));
  return Object.fromEntries(
    Object.entries(data).map(([key, child]) => [
      key,
      respell(child, survey, settled, survey.roleOf(key, role)),
    ]),
  );
}
