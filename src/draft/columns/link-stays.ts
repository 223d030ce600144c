import { foldName } from "../../formats/names.js";
import type { ColumnRoles } from "./column-roles.js";
import type { TableHead } from "./table-head.js";

export interface TableWithRoles {
  readonly head: TableHead;
  readonly roles: ColumnRoles;
}

const keyOf = ({ roles }: TableWithRoles): number | undefined => roles.encounter ?? roles.possibleEncounter;

/**
 * Finds a table's column of stay identifiers: the one named as in the table of stays, else one named like an
 * encounter.
 */
function columnOfStay(
  { head, roles }: TableWithRoles,
  name: string,
  rivals: readonly string[],
): number | undefined {
  const same = head.columns.findIndex((column, at) => foldName(column) === name && at !== roles.patient);
  // Each table has an `id` of its own.
  if (same !== -1 && name !== "id") return same;
  return head
    .named("encounter")
    .find((at) => at !== roles.patient && !rivals.includes(foldName(head.columns[at]!)));
}

/**
 * Picks the table of stays (of several, the one that most others refer to), and maps its identifier as every
 * table's encounter. A transfer or an intensive care stay within a stay then does not count as an admission.
 */
export function linkStays(tables: readonly TableWithRoles[]): void {
  const nameOf = (table: TableWithRoles): string => foldName(table.head.columns[keyOf(table) ?? -1] ?? "");
  const references = (table: TableWithRoles): number =>
    tables.filter(({ head }) =>
      head.columns.some((column) => column !== "" && foldName(column) === nameOf(table)),
    ).length;
  const rank = (table: TableWithRoles): number =>
    references(table) +
    tables.length *
      (2 * Number(table.roles.discharge !== undefined) +
        Number(/adm/i.test(table.head.columns[table.roles.time!]!)));
  const [stays, ...lesser] = tables
    .filter(({ roles }) => roles.admission !== undefined)
    .sort((a, b) => rank(b) - rank(a));
  for (const { roles } of lesser)
    Object.assign(roles, { admission: undefined, discharge: undefined, class: undefined });
  if (!stays || tables.length === 1) return;
  const [key, name] = [keyOf(stays), nameOf(stays)];
  const rivals = lesser.map(nameOf).filter((other) => other !== name);
  for (const table of tables.filter(({ roles }) => roles.time !== undefined)) {
    const encounter = key === undefined || table === stays ? key : columnOfStay(table, name, rivals);
    Object.assign(table.roles, { encounter, possibleEncounter: undefined });
  }
}
