const TABLE = /^\S+ row /;
const TIMED_ROW = /^\S+ row (?:@\S+)?/;

/**
 * The id of a table's row, so that each version of the row replaces the last. The ids of the row's other
 * facts are this id, a space and a suffix.
 */
export function rowId(topic: string, encounter: string | null, time: number | null = null): string {
  return `${topic} row ${encounter ?? ""}${time === null ? "" : `@${time}`}`;
}

/** Whether two ids name rows of one table. It works only for rows with no encounter. */
export function isRowOfSameTable(id: string, other: string): boolean {
  return rowNamedBy(id) === id && TABLE.exec(id)?.[0] === TABLE.exec(other)?.[0];
}

/** The id of the row, with no encounter, that the fact with this id came from; empty if there is none. */
export function rowNamedBy(id: string): string {
  const row = TIMED_ROW.exec(id)?.[0] ?? "";
  return (id[row.length] ?? " ") === " " ? row : "";
}
