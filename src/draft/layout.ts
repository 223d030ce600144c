import { SprimeError } from "../errors.js";
import { TimeReader } from "../formats/time/time-reader.js";
import { isMissing } from "../formats/values/missing.js";
import { parseNumber } from "../formats/values/number.js";
import { statusNamed } from "../formats/values/status.js";
import { namedLike, type Role, soundsIdentifying } from "./column-names.js";

export type Row = readonly unknown[];

/** The column that plays each role. A table with a code and a value has one result a row. */
export interface Layout extends Partial<Record<Role, number>> {
  patient: number;
  time: number;
  /** Roles that the values gave away, where no name did. */
  readonly guessed: Role[];
  readonly times: number[];
  readonly timeUnit: "spreadsheet" | undefined;
  possibleEncounter?: number;
}

/** A few broken cells must not hide what a column is. */
const MOSTLY = 0.8;
const FEWEST_ROWS_A_CODE = 2;
/** A code, a value and a unit. A table with more, and no name that says so, is taken as wide. */
const MOST_COLUMNS_OF_A_GUESS = 3;

/** The first rows of a table, by column. */
class Head {
  readonly all: number[];
  private readonly cells: unknown[][];
  private readonly times = new TimeReader({ timezone: "UTC", conventions: { dateOrder: undefined } });

  constructor(
    readonly columns: readonly string[],
    readonly rows: readonly Row[],
  ) {
    this.all = columns.map((_, at) => at);
    this.cells = columns.map((_, at) => rows.map((row) => row[at]).filter((cell) => !isMissing(cell)));
  }

  named(role: Role): number[] {
    return namedLike(role, this.columns).filter((at) => this.filled(at) > 0);
  }

  filled(at: number): number {
    return this.cells[at]!.length / this.rows.length;
  }

  distinct(...columns: number[]): number {
    return new Set(this.rows.map((row) => columns.map((at) => String(row[at])).join("\0"))).size;
  }

  share(at: number, test: (cell: unknown) => boolean): number {
    return this.cells[at]!.filter(test).length / this.cells[at]!.length || 0;
  }

  isTime(cell: unknown): boolean {
    const time = this.times.read(cell);
    return typeof time === "number" || time === "date_order";
  }
}

const isNumber = (cell: unknown): boolean =>
  typeof cell === "number" || (typeof cell === "string" && parseNumber(cell) !== "not_a_number");

/** A spreadsheet's count of days, from 1980 to 2250. */
function isSerial(cell: unknown): boolean {
  const days = parseNumber(String(cell));
  return typeof days === "number" && days > 29_220 && days < 127_836;
}

const isStatus = (cell: unknown): boolean => typeof cell === "string" && statusNamed(cell) !== undefined;

/** Any long number reads as an epoch, so numbers count as times only under a name that says so. */
function findTimes(head: Head, asSerials = false): number[] {
  const named = [...head.named("time"), ...head.named("issued"), ...head.named("birthDate")];
  if (asSerials) return [...new Set(named)].filter((at) => head.share(at, isSerial) >= MOSTLY);
  return [...new Set([...named, ...head.all])].filter(
    (at) => head.share(at, (cell) => (named.includes(at) || !isNumber(cell)) && head.isTime(cell)) >= MOSTLY,
  );
}

function guessPatient(head: Head, times: number[]): number | undefined {
  const isKey = (cell: unknown): boolean => /^(?:\d+|[\w-]*\d[\w-]*)$/.test(String(cell).trim());
  const candidates = head.all.filter((at) => !times.includes(at) && head.filled(at) >= MOSTLY);
  // A count or a score is a whole number too, but is short and repeats.
  const isLabel = (cell: unknown): boolean => !/^\d{1,3}$/.test(String(cell));
  return candidates.find(
    (at) =>
      head.share(at, isKey) === 1 &&
      (head.distinct(at) === head.rows.length || head.share(at, isLabel) >= MOSTLY),
  );
}

function findCodeAndValue(head: Head, layout: Layout): void {
  const free = head.all.filter((at) => at !== layout.patient && !layout.times.includes(at));
  const values = head.named("value").filter((at) => free.includes(at));
  const codes = head.named("code").filter((at) => free.includes(at) && !/zip|post/i.test(head.columns[at]!));
  const value = values.find((at) => head.share(at, isNumber) > 0) ?? values[0];
  const numeric = free.filter(
    (at) => head.share(at, isNumber) >= MOSTLY && !soundsIdentifying(head.columns[at]!),
  );
  const repeats = head.distinct(layout.patient) < head.rows.length;
  // A wide table may have a diagnosis code and a test's result, but then among many numbers and once a patient.
  if (value !== undefined && codes.length > 0 && (repeats || numeric.length <= 2)) {
    Object.assign(layout, { code: codes[0], value });
  } else if (repeats && numeric.length === 1 && free.length <= MOST_COLUMNS_OF_A_GUESS) {
    const code = free.find(
      (at) =>
        head.share(at, isNumber) === 0 &&
        head.distinct(at) * FEWEST_ROWS_A_CODE <= head.rows.length &&
        head.distinct(layout.patient, at) > head.distinct(layout.patient),
    );
    if (code === undefined) return;
    Object.assign(layout, { code, value: numeric[0] });
    layout.guessed.push("code", "value");
  }
}

function findResultFields(head: Head, layout: Layout, code: number): void {
  // Two columns that go hand in hand have no more pairs than the first has values.
  const decides = (one: number, other: number): boolean => head.distinct(one, other) === head.distinct(one);
  layout.unit = head.named("unit")[0];
  layout.status = head.named("status").find((at) => head.share(at, isStatus) >= MOSTLY);
  layout.id = head.named("id").find((at) => head.filled(at) === 1 && decides(at, code));
  layout.display = head
    .named("display")
    .find((at) => at !== code && decides(code, at) && !decides(layout.patient, at));
}

/** Works out, from a table's names and first rows, which column holds what. */
export function findLayout(columns: readonly string[], rows: readonly Row[]): Layout {
  const head = new Head(columns, rows);
  // Its cells would be printed as names.
  if (
    columns.some((name) => head.isTime(name) && !isNumber(name)) ||
    columns.filter(isNumber).length > columns.length / 2
  ) {
    throw new SprimeError("The table seems to have no header row. Add one that names the columns");
  }
  const calendarTimes = findTimes(head);
  const times = calendarTimes.length > 0 ? calendarTimes : findTimes(head, true);
  const timeUnit = calendarTimes.length > 0 ? undefined : "spreadsheet";
  const named = head.named("patient").find((at) => head.filled(at) >= 0.5);
  const patient = named ?? guessPatient(head, times);
  if (patient === undefined) {
    throw new SprimeError("No column looks like a patient's identifier. In the sample, name it patient");
  }
  const birthDate = head.named("birthDate").find((at) => times.includes(at));
  const issued = head.named("issued").find((at) => times.includes(at));
  const events = times.filter((at) => at !== birthDate && at !== patient && !/death|dod/i.test(columns[at]!));
  const time = events.find((at) => at !== issued && head.filled(at) >= MOSTLY) ?? events[0];
  if (time === undefined) {
    throw new SprimeError(
      "No column holds an event time that can be read, such as 2024-03-01T10:30:00Z. `sprime fit` needs none",
    );
  }
  const layout: Layout = {
    patient,
    time,
    times,
    timeUnit,
    birthDate,
    guessed: named === undefined ? ["patient"] : [],
  };
  if (issued !== time) layout.issued = issued;
  findCodeAndValue(head, layout);
  if (layout.code !== undefined) findResultFields(head, layout, layout.code);
  // Rows with no stay would make a row of their own, so a column with gaps is only suggested.
  const encounter = head.named("encounter").find((at) => at !== patient);
  if (encounter !== undefined)
    layout[head.filled(encounter) === 1 ? "encounter" : "possibleEncounter"] = encounter;
  return layout;
}
