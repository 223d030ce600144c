import { SprimeError } from "../../errors.js";
import { foldName } from "../../formats/names.js";
import { parseNumber } from "../../formats/values/number.js";
import type { ColumnRole } from "./column-names.js";
import { findResultRoles } from "./result-roles.js";
import { isNumber, MOSTLY, type TableHead } from "./table-head.js";

/** The column that plays each role. A table with a code has one result a row, and one with no time is timeless. */
export interface ColumnRoles extends Partial<Record<ColumnRole, number>> {
  patient: number;
  /** Roles that the values gave away, where no name did. */
  readonly guessed: ColumnRole[];
  readonly times: number[];
  readonly timeUnit: "spreadsheet" | undefined;
  possibleEncounter?: number;
}

/** How many of the other tables have each column, by its folded name. Null for a table that stands alone. */
export type SharedColumns = ReadonlyMap<string, number> | null;

/** A spreadsheet's count of days, from 1980 to 2250. */
function isSerial(cell: unknown): boolean {
  const days = parseNumber(String(cell));
  return typeof days === "number" && days > 29_220 && days < 127_836;
}

/** Any long number reads as an epoch, so numbers count as times only under a name that says so. */
function findTimes(head: TableHead, asSerials = false): number[] {
  const named = new Set([...head.named("time"), ...head.named("issued"), ...head.named("birthDate")]);
  if (asSerials) return [...named].filter((at) => head.share(at, isSerial) >= MOSTLY);
  return [...new Set([...named, ...head.all])].filter(
    (at) => head.share(at, (cell) => (named.has(at) || !isNumber(cell)) && head.isTime(cell)) >= MOSTLY,
  );
}

/** The columns that could be identifiers. First come those that most tables share, then those that repeat most. */
function keyColumns(head: TableHead, times: readonly number[], shared: SharedColumns): number[] {
  const isKey = (cell: unknown): boolean => /^(?:\d+|[\w-]*\d[\w-]*)$/.test(String(cell).trim());
  // A count or a score is a whole number too, but is short and repeats.
  const isLabel = (cell: unknown): boolean => !/^\d{1,3}$/.test(String(cell));
  const sharing = (at: number): number => shared?.get(foldName(head.columns[at]!)) ?? 0;
  return head.all
    .filter((at) => !times.includes(at) && head.filled(at) >= MOSTLY && head.share(at, isKey) === 1)
    .filter((at) => sharing(at) > 0 || head.isUnique(at) || head.share(at, isLabel) >= MOSTLY)
    .sort((a, b) => sharing(b) - sharing(a) || (sharing(a) > 0 ? head.distinct(a) - head.distinct(b) : 0));
}

/** Its cells would be printed as names. */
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
  if (issued !== time) roles.issued = issued;
}

/** A table of stays has a row for each, with its start and usually its end. */
function findStay(head: TableHead, roles: ColumnRoles, time: number, keys: () => number[]): void {
  const others = roles.times.filter((at) => ![time, roles.issued, roles.death, roles.birthDate].includes(at));
  const named = head.named("discharge").find((at) => others.includes(at));
  const key =
    roles.encounter ??
    (others.length > 0 ? keys().find((at) => at !== roles.patient && head.isUnique(at)) : undefined);
  const hasRowAStay = key !== undefined && head.isUnique(key);
  if (roles.encounter !== undefined && !hasRowAStay) return;
  const guess = hasRowAStay
    ? others.find((at) => head.filled(at) >= MOSTLY && head.follows(at, time))
    : undefined;
  roles.discharge = named ?? guess;
  if (roles.discharge === undefined && !head.named("admission").includes(time)) return;
  roles.admission = time;
  if (named === undefined && guess !== undefined) roles.guessed.push("discharge");
  if (roles.encounter === undefined && key !== undefined && roles.discharge !== undefined)
    roles.possibleEncounter ??= key;
}

/** Works out, from a table's names and first rows, which column holds what. */
export function findRoles(head: TableHead, shared: SharedColumns): ColumnRoles {
  if (lacksHeader(head))
    throw new SprimeError("The table seems to have no header row. Add one that names the columns");
  const calendarTimes = findTimes(head);
  const times = calendarTimes.length > 0 ? calendarTimes : findTimes(head, true);
  const timeUnit = calendarTimes.length === 0 && times.length > 0 ? "spreadsheet" : undefined;
  const keys = (): number[] => keyColumns(head, times, shared);
  const named = head.named("patient").find((at) => head.filled(at) >= 0.5);
  const patient = named ?? keys()[0];
  if (patient === undefined) {
    throw new SprimeError("No column looks like a patient's identifier. In the sample, name it patient");
  }
  const roles: ColumnRoles = { patient, times, timeUnit, guessed: named === undefined ? ["patient"] : [] };
  findEventTime(head, roles, shared !== null);
  if (roles.time === undefined) {
    if (shared && head.distinct(patient) >= MOSTLY * head.rows.length) return roles;
    throw new SprimeError(
      "No column holds an event time that can be read, such as 2024-03-01T10:30:00Z. `sprime fit` needs none",
    );
  }
  // Without a table of stays, rows with no stay would make a row of their own, so a column with gaps is only suggested.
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
  findResultRoles(head, roles, shared !== null && !isSurelyStays);
  return roles.code === undefined ? asStays : roles;
}
