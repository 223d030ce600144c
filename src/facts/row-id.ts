const TABLE = /^\S+ row /;
const TIMED_ROW = /^\S+ row (?:@\S+)?/;

/**
 * The id of a table's row, so that each image of it replaces the last. The identifiers of the row's
 * other facts go on from it after a space.
 */
export function rowId(topic: string, encounter: string | null, time: number | null = null): string {
  return `${topic} row ${encounter ?? ""}${time === null ? "" : `@${time}`}`;
}

/** Whether two ids name rows of one table. It is for rows with no encounter. */
export function isRowOfSameTable(id: string, other: string): boolean {
  return rowNamedBy(id) === id && TABLE.exec(id)?.[0] === TABLE.exec(other)?.[0];
}

/** The row with no encounter that a fact came from, by the fact's identifier. */
export function rowNamedBy(id: string): string {
  const row = TIMED_ROW.exec(id)?.[0] ?? "";
  return (id[row.length] ?? " ") === " " ? row : "";
}
