import { comparatorNamed } from "../../formats/values/comparator.js";
import { statusNamed } from "../../formats/values/status.js";
import { isIdentifyingName } from "./column-names.js";
import type { ColumnRoles } from "./column-roles.js";
import { isNumber, MOSTLY, type TableHead } from "./table-head.js";

const FEWEST_ROWS_A_CODE = 2;
/** A table is guessed to be long only if it has no more columns than a code, a value and a unit. */
const MOST_COLUMNS_OF_A_GUESS = 3;

const isStatus = (cell: unknown): boolean => typeof cell === "string" && statusNamed(cell) !== undefined;

const isSign = (cell: unknown): boolean => comparatorNamed(String(cell).trim()) !== undefined;
const isFraction = (cell: unknown): boolean => isNumber(cell) && /[.,]\d*[1-9]/.test(String(cell));

/** A name such as `RESULT_NUM` fits both a value and a row's number, which is whole and never repeats. */
const isRowNumber = (head: TableHead, at: number): boolean =>
  head.isUnique(at) && head.share(at, isFraction) === 0;

/**
 * Whether a column can be mapped as `id`. A reused identifier would replace another result, or move it to
 * another patient.
 */
function isResultId(
  head: TableHead,
  at: number,
  { patient, code, value, status, issued }: ColumnRoles,
): boolean {
  if (at === code || at === value || head.filled(at) < 1 || head.share(at, isFraction) > 0) return false;
  if (head.isUnique(at)) return true;
  // It may repeat only for versions of one result, which their status or time of issue tells apart.
  const versions = [status, issued].filter((column) => column !== undefined);
  return (
    head.distinct(at, patient, code!) === head.distinct(at) &&
    head.distinct(at, ...versions) === head.distinct(...head.all)
  );
}

/** Maps a column such as `recorded_at` as the time of issue, where the table also has the time of the event. */
function findRecordedTime(head: TableHead, roles: ColumnRoles): void {
  const recorded = head.named("recorded").find((at) => roles.times.includes(at));
  if (recorded === undefined || roles.issued !== undefined) return;
  const isOwnTime = (at: number): boolean =>
    at !== recorded && ![roles.birthDate, roles.death].includes(at) && head.filled(at) >= MOSTLY;
  if (roles.time === recorded) {
    // The time of an order or an admission is not that of the result.
    const own = roles.times.find(
      (at) => isOwnTime(at) && /onset|start|perform|occur/i.test(head.columns[at]!),
    );
    if (own === undefined) return;
    roles.time = own;
  }
  if (!head.follows(roles.time!, recorded)) roles.issued = recorded;
}

function findCodeAndValue(head: TableHead, roles: ColumnRoles, isAmongOthers: boolean): void {
  const free = head.all.filter((at) => at !== roles.patient && !roles.times.includes(at));
  const values = head.named("value").filter((at) => free.includes(at));
  const codes = head.named("code").filter((at) => free.includes(at) && !/zip|post/i.test(head.columns[at]!));
  const numbered = values.filter((at) => head.share(at, isNumber) > 0);
  const value = numbered.find((at) => !isRowNumber(head, at)) ?? numbered[0] ?? values[0];
  const numeric = free.filter(
    (at) => head.share(at, isNumber) >= MOSTLY && !isIdentifyingName(head.columns[at]!),
  );
  const repeats = !head.isUnique(roles.patient);
  // A wide table may have a code and a value too, but then among many numeric columns and with one row a
  // patient.
  if (value !== undefined && codes.length > 0 && (repeats || numeric.length <= 2)) {
    Object.assign(roles, { code: codes[0], value });
    return;
  }
  const [event] = [...head.named("event"), ...codes].filter((at) => free.includes(at));
  const others = numeric.filter(
    (at) =>
      at !== event &&
      !/dose|quantity|version|seq|cost|coverage|dispense|refill|reason/i.test(head.columns[at]!),
  );
  if (isAmongOthers && event !== undefined && others.length === 0) {
    roles.code = event;
  } else if (repeats && numeric.length === 1 && free.length <= MOST_COLUMNS_OF_A_GUESS) {
    const code = free.find(
      (at) =>
        head.share(at, isNumber) === 0 &&
        head.distinct(at) * FEWEST_ROWS_A_CODE <= head.rows.length &&
        head.distinct(roles.patient, at) > head.distinct(roles.patient),
    );
    // A number that never changes within a patient, such as an age, is no result.
    if (code === undefined || head.distinct(roles.patient, numeric[0]!) === head.distinct(roles.patient))
      return;
    Object.assign(roles, { code, value: numeric[0] });
    roles.guessed.push("code", "value");
  }
}

/** Fills in the roles of a table with one result a row. One of diagnoses or drugs has a code and no value. */
export function findResultRoles(head: TableHead, roles: ColumnRoles, mayLackValues: boolean): void {
  findCodeAndValue(head, roles, mayLackValues);
  const { code } = roles;
  if (code === undefined) return;
  // One column determines another if the two have no more distinct pairs than the first has values.
  const determines = (one: number, other: number): boolean =>
    head.distinct(one, other) === head.distinct(one);
  if (roles.value !== undefined) {
    roles.unit = head.named("unit")[0];
    roles.comparator = head.named("comparator").find((at) => head.share(at, isSign) >= MOSTLY);
  }
  findRecordedTime(head, roles);
  roles.isMeds = ["code", "time", "numeric_value"].every((name) => head.columns.includes(name));
  roles.status = head.named("status").find((at) => head.share(at, isStatus) >= MOSTLY);
  roles.id = head.named("id").find((at) => isResultId(head, at, roles));
  // In a table of one row a patient, the code may determine a patient's name too, which must not become a
  // label.
  const isPersonal = (at: number): boolean =>
    determines(roles.patient, at) && head.distinct(at) > head.distinct(roles.patient) / 2;
  roles.display = head.named("display").find((at) => at !== code && determines(code, at) && !isPersonal(at));
}
