import type { Content } from "../../../facts/fact.js";
import { isRowOfSameTable, rowNamedBy } from "../../../facts/row-id.js";
import { compareSent } from "./precedence.js";

/**
 * Drops the table rows that an update has moved to another time. A patient's rows are told apart by their
 * time. So an update with a new time, which does not give the old one, is taken to have moved the latest row.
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
