import type { Content } from "../../../facts/fact.js";
import { isRowOfSameTable, rowNamedBy } from "../../../facts/row-id.js";
import { compareSent } from "./precedence.js";

/**
 * A table with many rows for each patient tells them apart by their time. An update that does not say
 * what the row's time was before, and has one that no row had, is taken to have moved the latest row.
 */
export function withoutMovedRows(facts: readonly Content[]): readonly Content[] {
  const images = facts.filter(({ code, ids, time }) => code === null && ids.length > 0 && time !== null);
  const rows: string[] = [];
  const movedBy = new Map<string, Content>();
  for (const image of images.sort(compareSent)) {
    const id = image.ids[0]!;
    const isUpdate = image.details?.effect === "movesRow";
    if (rows.includes(id)) continue;
    const at = isUpdate ? rows.findLastIndex((row) => isRowOfSameTable(row, id)) : -1;
    if (at >= 0) movedBy.set(rows.splice(at, 1)[0]!, image);
    rows.push(id);
  }
  return facts.filter((fact) => {
    const mover = fact.ids.length > 0 ? movedBy.get(rowNamedBy(fact.ids[0]!)) : undefined;
    return !mover || compareSent(fact, mover) > 0;
  });
}
