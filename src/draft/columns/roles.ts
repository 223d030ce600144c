import { SprimeError } from "../../errors.js";
import { foldName } from "../../formats/names.js";
import { type ColumnRole, isIdentifyingName } from "./column-names.js";
import type { ColumnRoles } from "./column-roles.js";
import { findResultRoles } from "./result-roles.js";
import { isNumber, MOSTLY, type TableHead } from "./table-head.js";
import { findOffsetColumns, findTimeColumns } from "./time-columns.js";
import { findVisitClass } from "./visit-classes.js";

/** How many of the other tables have each column, by its folded name. Null for a table that stands alone. */
export type SharedColumns = ReadonlyMap<string, number> | null;

/**
 * Whether a cell could be an identifier. A whole number of up to three digits is more likely a count or a
 * score.
 */
const couldBeIdentifier = (cell: unknown): boolean => !/^\d{1,3}$/.test(String(cell));

/** The columns that could be identifiers. First come those that most tables share, then those that repeat most. */
function keyColumns(head: TableHead, times: readonly number[], shared: SharedColumns): number[] {
  const isKey = (cell: unknown): boolean => /^(?:\d+|[\w-]*\d[\w-]*)$/.test(String(cell).trim());
  const sharing = (at: number): number => shared?.get(foldName(head.columns[at]!)) ?? 0;
  return head.all
    .filter((at) => !times.includes(at) && head.filled(at) >= MOSTLY && head.share(at, isKey) === 1)
    .filter((at) => sharing(at) > 0 || head.isUnique(at) || head.share(at, couldBeIdentifier) >= MOSTLY)
    .sort((a, b) => sharing(b) - sharing(a) || (sharing(a) > 0 ? head.distinct(a) - head.distinct(b) : 0));
}

/** Whether the first row holds data. Such a table is refused, since the draft would print a patient's cells as names. */
function lacksHeader(head: TableHead): boolean {
  const { columns } = head;
  return (
    columns.some((name) => head.isTime(name) && !isNumber(name)) ||
    columns.filter(isNumber).length > columns.length / 2
  );
}

function findEventTime(head: TableHead, roles: ColumnRoles, isAmongOthers: boolean): void {
  const named = (role: ColumnRole): number | undefined =>
    head.named(role).find((at) => roles.times.includes(at));
  roles.birthDate = named("birthDate");
  roles.death = named("death");
  const [issued, discharge] = [named("issued"), named("discharge")];
  const events = roles.times.filter(
    (at) =>
      at !== roles.birthDate &&
      at !== roles.patient &&
      !/death|dod/i.test(head.columns[at]!) &&
      at !== roles.death,
  );
  const time =
    events.find((at) => at !== issued && at !== discharge && head.filled(at) >= MOSTLY) ?? events[0];
  // When a patient was registered, or their row last changed, says nothing of their care.
  const isClerical =
    time !== undefined && (time === issued || /regist|creat|updat|modif|enrol/i.test(head.columns[time]!));
  if (isAmongOthers && isClerical && head.isUnique(roles.patient)) return;
  roles.time = time;
  if (issued !== undefined && time !== undefined && issued !== time && !head.follows(time, issued))
    roles.issued = issued;
}

/** Finds the roles of a table of stays, which has a row for each stay with its start and usually its end. */
function findStay(head: TableHead, roles: ColumnRoles, time: number, keys: () => number[]): void {
  const others = roles.times.filter((at) => ![time, roles.issued, roles.death, roles.birthDate].includes(at));
  const named = head.named("discharge").find((at) => others.includes(at));
  // In a small sample, an age or a score may differ in every row too.
  const isIdentifier = (at: number): boolean =>
    head.share(at, couldBeIdentifier) >= MOSTLY ||
    isIdentifyingName(head.columns[at]!) ||
    /n[or]$|num/i.test(head.columns[at]!);
  const key =
    roles.encounter ??
    (others.length > 0
      ? keys().find((at) => at !== roles.patient && head.isUnique(at) && isIdentifier(at))
      : undefined);
  const hasRowAStay = key !== undefined && head.isUnique(key);
  if (roles.encounter !== undefined && !hasRowAStay) return;
  const guess = hasRowAStay
    ? others.find((at) => head.filled(at) >= MOSTLY && head.follows(at, time))
    : undefined;
  roles.discharge = named ?? guess;
  if (roles.discharge === undefined && !head.named("admission").includes(time)) return;
  roles.admission = time;
  roles.class = findVisitClass(head);
  if (named === undefined && guess !== undefined) roles.guessed.push("discharge");
  if (roles.encounter === undefined && key !== undefined && roles.discharge !== undefined)
    roles.possibleEncounter ??= key;
}

/** Works out, from a table's names and first rows, which column holds what. */
export function findRoles(head: TableHead, shared: SharedColumns): ColumnRoles {
  if (lacksHeader(head))
    throw new SprimeError("The table seems to have no header row. Add one that names the columns");
  const dates = findTimeColumns(head);
  const keys = (): number[] => keyColumns(head, dates.times, shared);
  const named = head.named("patient").find((at) => head.filled(at) >= 0.5);
  const patient = named ?? keys()[0];
  if (patient === undefined) {
    throw new SprimeError("No column looks like a patient's identifier. In the sample, name it patient");
  }
  const { times, counted } = dates.times.length > 0 ? dates : findOffsetColumns(head, patient);
  const roles: ColumnRoles = { patient, times, counted, guessed: named === undefined ? ["patient"] : [] };
  findEventTime(head, roles, shared !== null);
  if (roles.time === undefined) {
    if (shared && head.distinct(patient) >= MOSTLY * head.rows.length) return roles;
    throw new SprimeError(
      "No column holds an event time that can be read, such as 2024-03-01T10:30:00Z. " +
        "Times that count from admission need a column named like minutes or hours, and a timeUnit. `sprime fit` needs none",
    );
  }
  // An encounter column with gaps is only suggested, since each patient's rows with no stay would form an extra episode.
  const encounter = head.named("encounter").find((at) => at !== patient);
  if (encounter !== undefined)
    roles[head.filled(encounter) === 1 ? "encounter" : "possibleEncounter"] = encounter;
  const asStays = { ...roles, guessed: [...roles.guessed] };
  findStay(head, asStays, roles.time, keys);
  // Drugs and conditions have a start and an end too, but no identifier of a stay that is theirs alone.
  const key = asStays.encounter ?? asStays.possibleEncounter;
  const isSurelyStays =
    asStays.admission !== undefined &&
    (/adm/i.test(head.columns[roles.time]!) || (key !== undefined && head.isUnique(key)));
  if (asStays.class !== undefined && isSurelyStays) return asStays;
  findResultRoles(head, roles, shared !== null && !isSurelyStays);
  return roles.code === undefined ? asStays : roles;
}
