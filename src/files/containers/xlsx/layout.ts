/** What read-excel-file does not report of a workbook: hidden sheets and rows, and merged cells. */

/** A merged cell. Rows and columns count from 0, and the last of each is included. */
export interface MergedCell {
  readonly top: number;
  readonly left: number;
  readonly bottom: number;
  readonly right: number;
}

export interface SheetLayout {
  readonly isHidden: boolean;
  readonly merges: readonly MergedCell[];
  /** Counted from 1. */
  readonly hiddenRows: readonly number[];
}

const RANGE = /^([A-Z]+)(\d+):([A-Z]+)(\d+)$/;
const HIDDEN_ROW = /<(?:\w+:)?row\s[^<>]*?\bhidden=["'](?:1|true)["'][^<>]*>/g;

const tagsOf = (xml: string, name: string): string[] =>
  xml.match(new RegExp(`<(?:\\w+:)?${name}\\s(?:[^<>"']|"[^<"]*"|'[^<']*')*>`, "g")) ?? [];

const attributeOf = (tag: string, name: string): string =>
  new RegExp(`\\s(?:\\w+:)?${name}=(["'])(.*?)\\1`).exec(tag)?.[2] ?? "";

/** `A` is 1, and `AA` is 27. */
export const columnNumber = (letters: string): number =>
  [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0);

function mergedCell(tag: string): MergedCell | [] {
  const [, left, top, right, bottom] = RANGE.exec(attributeOf(tag, "ref")) ?? [];
  if (left === undefined) return [];
  const [first, last] = [columnNumber(left), columnNumber(right!)];
  return { top: Number(top) - 1, left: first - 1, bottom: Number(bottom) - 1, right: last - 1 };
}

/** The layout of each sheet, in the workbook's order. */
export function layoutOf(parts: ReadonlyMap<string, Buffer>): SheetLayout[] {
  const text = (name: string): string => parts.get(name)?.toString("latin1") ?? "";
  const links = tagsOf(text("xl/_rels/workbook.xml.rels"), "Relationship");
  const targets = new Map(links.map((tag) => [attributeOf(tag, "Id"), attributeOf(tag, "Target")]));
  return tagsOf(text("xl/workbook.xml"), "sheet").map((tag) => {
    const target = targets.get(attributeOf(tag, "id")) ?? "";
    const xml = text(target.startsWith("/") ? target.slice(1) : `xl/${target}`);
    return {
      isHidden: /hidden/i.test(attributeOf(tag, "state")),
      merges: tagsOf(xml, "mergeCell").flatMap(mergedCell),
      hiddenRows: (xml.match(HIDDEN_ROW) ?? []).map((row) => Number(attributeOf(row, "r"))),
    };
  });
}

/**
 * Rewrites `date1904="true"` as `"1"`. XML allows both spellings, and read-excel-file knows only the second.
 */
export function withDate1904AsDigit(workbook: Buffer): Buffer {
  return Buffer.from(workbook.toString("latin1").replace(/(?<=\bdate1904=["'])true/i, "1"), "latin1");
}

/** A workbook stores a merged cell's value in its first row alone. This copies it into the other rows that hold anything. */
export function withMergesFilled(
  rows: readonly (readonly unknown[])[],
  merges: readonly MergedCell[],
): readonly (readonly unknown[])[] {
  const filled = new Map<number, unknown[]>();
  // Valid merged cells cannot overlap. The bound keeps a damaged file's overlapping ones from taking endless
  // time.
  let cellsLeft = rows.length * (rows[0]?.length ?? 0);
  for (const { top, left, bottom } of merges) {
    const value = rows[top]?.[left] ?? null;
    for (let at = top + 1; value !== null && at <= bottom && at < rows.length && cellsLeft-- > 0; at++) {
      if (!filled.has(at) && rows[at]!.some((cell) => cell !== null)) filled.set(at, [...rows[at]!]);
      filled.get(at)?.splice(left, 1, value);
    }
  }
  return filled.size === 0 ? rows : rows.map((row, at) => filled.get(at) ?? row);
}
