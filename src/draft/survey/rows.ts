import { BIRTH_DATE } from "../../facts/fact.js";
import type { Conventions } from "../../formats/conventions.js";
import { ExportDayCheck } from "../../formats/feed/export-day.js";
import { foldText } from "../../formats/names.js";
import { detached } from "../../formats/text.js";
import { TimeReader } from "../../formats/time/time-reader.js";
import { isMissing } from "../../formats/values/missing.js";
import { isLastChangeName } from "../columns/column-names.js";
import type { ColumnRoles } from "../columns/column-roles.js";
import { type SampleRow, textOf } from "../columns/table-head.js";
import type { DateAndTime } from "../columns/times-of-day.js";
import { isStayClass } from "../columns/visit-classes.js";
import { LongRowSurveyor } from "./long-rows.js";
import { type FeedSurvey, type SourceDraft, UNDECIDED } from "./survey.js";
import { settleColumns, type ValueColumn, valueColumns } from "./wide-columns.js";

const FIELDS = [
  "patient",
  "time",
  "encounter",
  "class",
  "code",
  "value",
  "unit",
  "comparator",
  "issued",
  "status",
  "id",
  "birthDate",
] as const;
const MARKERS = ["admission", "discharge", "death"] as const;
const MOST_STAY_CLASSES = 20;
/** A visit that is shorter than this is seldom a stay. */
const SHORTEST_STAY_MS = 6 * 3_600_000;

/** Surveys a table, wide or long. `columns` may grow, as later JSON records bring new fields. */
export class RowSurveyor {
  /** Whether any row had a patient and, where it needs one, a time. */
  isUsable = false;
  private readonly times: TimeReader;
  private known = { width: 0, columns: [] as ValueColumn[] };
  private readonly taken: Set<number | undefined>;
  /** The columns of times that could be markers. */
  private readonly markers: number[];
  /** Null for a wide table. */
  private readonly results: LongRowSurveyor | null;
  private readonly exportDayCheck = new ExportDayCheck();
  private isExported = false;
  private readonly stayClasses = new Set<string>();
  private readonly stays = { short: 0, long: 0 };

  constructor(
    private readonly survey: FeedSurvey,
    private readonly columns: readonly string[],
    private readonly roles: ColumnRoles,
    private readonly conventions: Conventions,
    private readonly isNested: boolean,
    private readonly timesOfDay: readonly DateAndTime[],
  ) {
    this.times = new TimeReader({ timezone: "UTC", conventions, timeUnit: roles.counted?.unit });
    const mapped = FIELDS.map((role) => roles[role]);
    this.markers = roles.times.filter((at) => at === roles.admission || !mapped.includes(at));
    const clocks = timesOfDay.map(({ time }) => time);
    this.taken = new Set([...mapped, ...roles.times, ...clocks, roles.display, roles.possibleEncounter]);
    this.results = roles.code === undefined ? null : new LongRowSurveyor(survey, roles, conventions);
  }

  add(row: SampleRow): void {
    const { roles, results } = this;
    const isUntimed = roles.time === undefined || (results !== null && isMissing(row[roles.time]));
    const time = isUntimed ? null : this.times.read(row[roles.time!]);
    if (typeof time === "string" || !this.noteClass(row)) return;
    if (results ? results.add(row, time) : this.addRecord(row, time)) this.isUsable = true;
    if (time === null) return;
    const issued = roles.issued === undefined ? null : this.times.read(row[roles.issued]);
    if (typeof issued === "number")
      this.isExported ||= this.exportDayCheck.add(String(row[roles.patient]), time, issued);
    const end = roles.discharge === undefined ? null : this.times.read(row[roles.discharge]);
    if (typeof end === "number") this.stays[end - time < SHORTEST_STAY_MS ? "short" : "long"]++;
  }

  finish(): SourceDraft {
    const { survey, roles, columns, results } = this;
    survey.hasBirthDates ||= roles.birthDate !== undefined || survey.candidates.has(BIRTH_DATE);
    if (results) results.finish();
    else settleColumns(this.valueColumns(), survey);
    for (const role of results ? [] : MARKERS) {
      const marker = survey.candidates.get(columns[roles[role] ?? -1] ?? "");
      const remark = roles.guessed.includes(role) ? "a guess from the values: check it" : undefined;
      if (marker) Object.assign(marker, { role, remark, isOfStay: roles.encounter !== undefined });
    }
    const { dateOrder, decimal } = this.conventions;
    const joined = this.timesOfDay.filter(({ isReadable }) => isReadable);
    const isLastChange = isLastChangeName(columns[roles.issued ?? -1] ?? "");
    return {
      format: results ? "result" : "record",
      fields: this.fields(),
      isTimeless: roles.time === undefined,
      possibleEncounter: columns[roles.possibleEncounter ?? -1],
      timeUnit: roles.counted && (roles.counted.isKnown ? roles.counted.unit : UNDECIDED),
      timeOfDay: Object.fromEntries(joined.map(({ date, time }) => [columns[date]!, columns[time]!])),
      stays: [...this.stayClasses],
      hasTimelessResults: results?.hasTimelessResults,
      distrustOfIssued: this.isExported ? "export" : isLastChange ? "last-change" : undefined,
      dateOrder,
      decimal: decimal === "doubtful" ? undefined : decimal,
    };
  }

  /** What the user must check or settle in the draft of this table. */
  *notices(): Generator<string> {
    const { roles, columns } = this;
    if (roles.counted && roles.counted.unit !== "spreadsheet") {
      const advice = roles.counted.isKnown
        ? `The draft guesses timeUnit: ${roles.counted.unit}`
        : "Set timeUnit in the draft to what they count";
      yield `"${columns[roles.time!]}" holds offsets, and no dates. ${advice}`;
    }
    for (const { date, time, isReadable } of this.timesOfDay) {
      if (!isReadable)
        yield `"${columns[date]}" is read without its time of day, as "${columns[time]}" is not spelt like 10:30 or 1030`;
    }
    if (this.results?.hasSharedIds)
      yield `"${columns[roles.id!]}" is not mapped as id, as some of its values come under two patients`;
    if (roles.class === undefined && this.stays.long > 0 && this.stays.short > this.stays.long) {
      yield "Most rows last a few hours, and all are taken as stays. If some are clinic visits, map fields.class and list the stays";
    }
  }

  private fields(): SourceDraft["fields"] {
    const { roles } = this;
    return FIELDS.flatMap((role): SourceDraft["fields"] => {
      const column = this.columns[roles[role] ?? -1];
      if (column === undefined || (role === "id" && this.results?.hasSharedIds)) return [];
      return [[role, column, roles.guessed.includes(role) ? "A guess from the values: check it" : undefined]];
    });
  }

  /** Returns false for a visit that is no stay. */
  private noteClass(row: SampleRow): boolean {
    if (this.roles.class === undefined) return true;
    const name = textOf(row[this.roles.class]);
    if (name === undefined || !isStayClass(name)) return false;
    if (this.stayClasses.size < MOST_STAY_CLASSES) this.stayClasses.add(detached(foldText(name)));
    return true;
  }

  private addRecord(row: SampleRow, time: number | null): boolean {
    const { survey } = this;
    const patient = survey.see(row[this.roles.patient], time);
    if (patient === null) return false;
    const kind = time === null ? "person" : "column";
    for (const { name, value, unit } of this.valueColumns()) {
      survey.find(name, kind)?.profile.add(patient, row[value], textOf(row[unit]), this.conventions.decimal);
    }
    for (const at of this.markers) {
      if (!isMissing(row[at]))
        survey.find(this.columns[at]!, "time")?.profile.add(patient, 1, undefined, undefined);
    }
    return true;
  }

  private valueColumns(): ValueColumn[] {
    const { columns } = this;
    if (this.known.width !== columns.length) {
      this.known = { width: columns.length, columns: valueColumns(columns, this.taken, this.isNested) };
    }
    return this.known.columns;
  }
}
