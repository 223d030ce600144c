import { firstFraction, type RawColumn } from "./cells.js";
import { isGap } from "./gaps.js";

/** A list of box numbers. Three digits after a comma would be thousands, and a leading zero a decimal. */
const TICKS = /^\s*(?:0|[1-9]\d?)(?:\s*[,;|+& ]\s*[1-9]\d?)*\s*$/;
const READS_AS_DECIMAL = /^\s*\d+,\d+\s*$/;
/** In a column with fewer values, decimals could all look like lists by chance. */
const FEWEST_TO_JUDGE = 20;

/** The boxes that each distinct answer lists, or null if some cell is no such list. */
function listsOf(cells: readonly unknown[]): Map<string, number[]> | null {
  const lists = new Map<string, number[]>();
  let [words, present] = [0, 0];
  for (const cell of cells) {
    const text = String(cell);
    if (!lists.has(text) && isGap(cell)) continue;
    present++;
    if (lists.has(text)) continue;
    if (!/\d/.test(text)) words++;
    else if (!TICKS.test(text)) return null;
    else {
      const boxes = text.match(/\d+/g)!.map(Number);
      if (new Set(boxes).size < boxes.length) return null;
      lists.set(text, boxes);
    }
  }
  return words <= present / 2 ? lists : null;
}

/** Whether some cells list several boxes with commas, and none is anything but a list. */
export function listsChoices(cells: readonly unknown[]): boolean {
  const hasComma = cells.some((cell) => typeof cell === "string" && cell.includes(","));
  return hasComma && listsOf(cells) !== null;
}

/**
 * Whether a column holds answers to a "tick all that apply" question, such as `1,2` beside `3` and `1,2,4`.
 * The result is only `perhaps` where no answer has over two boxes and the cells may be numbers with decimal
 * commas.
 */
export function holdsMultiSelect({
  numbers,
  decimal,
  cellAt,
  cells,
}: RawColumn): "surely" | "perhaps" | null {
  const fraction = firstFraction(numbers.values);
  if (fraction >= 0 ? !String(cellAt(fraction)).includes(",") : numbers.unreadable === 0) return null;
  const lists = [...(listsOf(cells()) ?? [])];
  const several = lists.filter(([, boxes]) => boxes.length > 1);
  if (several.length === 0) return null;
  if (several.some(([text]) => !READS_AS_DECIMAL.test(text))) return "surely";
  const isAscending = several.every(([, [first, second]]) => first! < second!);
  const hasSingles = several.length < lists.length;
  if (isAscending && hasSingles && (decimal === "point" || decimal === undefined)) return "surely";
  return (isAscending || hasSingles) && numbers.usable >= FEWEST_TO_JUDGE ? "perhaps" : null;
}
