import { statusNamed } from "../../formats/values/status.js";
import { soundsIdentifying } from "./column-names.js";
import type { ColumnRoles } from "./roles.js";
import { isNumber, MOSTLY, type TableHead } from "./table-head.js";

const FEWEST_ROWS_A_CODE = 2;
/** A code, a value and a unit. A table with more, and no name that says so, is taken as wide. */
const MOST_COLUMNS_OF_A_GUESS = 3;

const isStatus = (cell: unknown): boolean => typeof cell === "string" && statusNamed(cell) !== undefined;

function findCodeAndValue(head: TableHead, roles: ColumnRoles, isAmongOthers: boolean): void {
  const free = head.all.filter((at) => at !== roles.patient && !roles.times.includes(at));
  const values = head.named("value").filter((at) => free.includes(at));
  const codes = head.named("code").filter((at) => free.includes(at) && !/zip|post/i.test(head.columns[at]!));
  const value = values.find((at) => head.share(at, isNumber) > 0) ?? values[0];
  const numeric = free.filter(
    (at) => head.share(at, isNumber) >= MOSTLY && !soundsIdentifying(head.columns[at]!),
  );
  const repeats = !head.isUnique(roles.patient);
  // A wide table may have a diagnosis code and a test's result, but then among many numbers and once a patient.
  if (value !== undefined && codes.length > 0 && (repeats || numeric.length <= 2)) {
    Object.assign(roles, { code: codes[0], value });
    return;
  }
  const [event] = [...head.named("event"), ...codes].filter((at) => free.includes(at));
  const others = numeric.filter(
    (at) => at !== event && !/dose|quantity|version|seq|cost/i.test(head.columns[at]!),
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
    if (code === undefined) return;
    Object.assign(roles, { code, value: numeric[0] });
    roles.guessed.push("code", "value");
  }
}

/** Fills in the roles of a table with one result a row. One of diagnoses or drugs has a code and no value. */
export function findResultRoles(head: TableHead, roles: ColumnRoles, mayLackValues: boolean): void {
  findCodeAndValue(head, roles, mayLackValues);
  const { code } = roles;
  if (code === undefined) return;
  // Two columns that go hand in hand have no more pairs than the first has values.
  const decides = (one: number, other: number): boolean => head.distinct(one, other) === head.distinct(one);
  if (roles.value !== undefined) roles.unit = head.named("unit")[0];
  roles.status = head.named("status").find((at) => head.share(at, isStatus) >= MOSTLY);
  roles.id = head.named("id").find((at) => at !== code && head.filled(at) === 1 && decides(at, code));
  // In a table of one row a patient, the code may decide a patient's name too.
  const isPersonal = (at: number): boolean =>
    decides(roles.patient, at) && head.distinct(at) > head.distinct(roles.patient) / 2;
  roles.display = head.named("display").find((at) => at !== code && decides(code, at) && !isPersonal(at));
}
