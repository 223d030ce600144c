import { SprimeError } from "../errors.js";
import { LIMITS } from "../limits.js";
import type { RawColumn } from "./columns/cells.js";
import { isGap } from "./columns/gaps.js";

/** Each row of a table is an episode. Those that share an identifier are one patient's. */
export interface TableEpisodes {
  /** A unique identifier for each row. */
  readonly ids: readonly string[];
  readonly patients: readonly string[];
  /** How many rows have the identifier of another, not counting each patient's first. */
  readonly repeats: number;
}

function rowsByIdentifier({ name, cells }: RawColumn): Map<string, number[]> {
  const rows = new Map<string, number[]>();
  const texts = cells().map((cell) => (isGap(cell) ? "" : String(cell).trim()));
  // pandas writes 7.0 for patient 7 in a column that has a gap.
  const isFloats = texts.every((text) => text === "" || /^\d+\.0$/.test(text));
  for (const [row, text] of texts.entries()) {
    const id = isFloats ? text.slice(0, -2) : text;
    if (id.length > LIMITS.identifierLength)
      throw new SprimeError(`id: "${name}" has a value of over ${LIMITS.identifierLength} characters`);
    if (rows.has(id)) rows.get(id)!.push(row);
    else rows.set(id, [row]);
  }
  return rows;
}

/**
 * Gives each row an episode identifier and a patient. A patient's episodes are numbered in the order of their
 * `contents`, so that the rows' order does not matter.
 */
export function identify(id: RawColumn | null, contents: readonly Float64Array[]): TableEpisodes {
  const ids = Array.from(contents[0]!, (_, row) => String(row + 1));
  if (!id) return { ids, patients: ids, repeats: 0 };
  const byContents = (a: number, b: number): number => {
    const values = contents.find((column) => !Object.is(column[a], column[b]));
    if (!values) return 0;
    return values[a]! < values[b]! || Number.isNaN(values[a]) ? -1 : 1;
  };
  const patients = [...ids];
  let repeats = 0;
  for (const [patient, rows] of rowsByIdentifier(id)) {
    if (patient !== "") repeats += rows.length - 1;
    for (const [earlier, row] of rows.sort(byContents).entries()) {
      // The leading space keeps a later episode's id apart from every patient's identifier, which is trimmed.
      ids[row] = earlier > 0 ? ` ${earlier} ${patient}` : patient;
      patients[row] = patient === "" ? ids[row] : patient;
    }
  }
  return { ids, patients, repeats };
}
