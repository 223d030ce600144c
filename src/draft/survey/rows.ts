import { BIRTH_DATE } from "../../facts/fact.js";
import type { Conventions } from "../../formats/conventions.js";
import { detached } from "../../formats/text.js";
import { TimeReader } from "../../formats/time/time-reader.js";
import { isMissing } from "../../formats/values/missing.js";
import type { ColumnRoles } from "../columns/roles.js";
import type { SampleRow } from "../columns/table-head.js";
import { markerNamed } from "../variables/names.js";
import type { FeedSurvey, SourceDraft } from "./survey.js";
import { settleColumns, type ValueColumn, valueColumns } from "./wide-columns.js";

const FIELDS = [
  "patient",
  "time",
  "encounter",
  "code",
  "value",
  "unit",
  "issued",
  "status",
  "id",
  "birthDate",
] as const;
const MARKERS = ["admission", "discharge", "death"] as const;
const GUESSED = "A guess from the values: check it";

const textOf = (cell: unknown): string | undefined =>
  isMissing(cell) || typeof cell === "object" ? undefined : String(cell).trim();

/** Surveys a table, wide or long. `columns` may grow, as later JSON records bring new fields. */
export class RowSurveyor {
  /** Whether any row had a patient and, where it needs one, a time. */
  isUsable = false;
  private readonly times: TimeReader;
  private known = { width: 0, columns: [] as ValueColumn[] };
  private readonly taken: Set<number | undefined>;
  /** The columns of times that could be markers. */
  private readonly markers: number[];

  constructor(
    private readonly survey: FeedSurvey,
    private readonly columns: readonly string[],
    private readonly roles: ColumnRoles,
    private readonly conventions: Conventions,
    private readonly isNested: boolean,
  ) {
    this.times = new TimeReader({ timezone: "UTC", conventions, timeUnit: roles.timeUnit });
    const mapped = FIELDS.map((role) => roles[role]);
    this.markers = roles.times.filter((at) => at === roles.admission || !mapped.includes(at));
    this.taken = new Set([...mapped, ...roles.times, roles.display, roles.possibleEncounter]);
  }

  add(row: SampleRow): void {
    const { roles } = this;
    const time = roles.time === undefined ? null : this.times.read(row[roles.time]);
    if (typeof time === "string") return;
    const patient = this.survey.see(row[roles.patient], time);
    if (patient === null) return;
    this.isUsable = true;
    if (roles.code === undefined) this.addRecord(patient, row);
    else this.addResult(patient, row, roles.code);
  }

  finish(): SourceDraft {
    const { survey, roles, columns } = this;
    survey.hasBirthDates ||= roles.birthDate !== undefined || survey.sampled.has(BIRTH_DATE);
    if (roles.code === undefined) settleColumns(this.valueColumns(), survey);
    for (const role of roles.code === undefined ? MARKERS : []) {
      const marker = survey.sampled.get(columns[roles[role] ?? -1] ?? "");
      const remark = roles.guessed.includes(role) ? "a guess from the values: check it" : undefined;
      if (marker) Object.assign(marker, { role, remark, isOfStay: roles.encounter !== undefined });
    }
    const { dateOrder, decimal } = this.conventions;
    return {
      format: roles.code === undefined ? "record" : "result",
      fields: FIELDS.flatMap((role): SourceDraft["fields"] => {
        const column = columns[roles[role] ?? -1];
        return column === undefined
          ? []
          : [[role, column, roles.guessed.includes(role) ? GUESSED : undefined]];
      }),
      isTimeless: roles.time === undefined,
      possibleEncounter: columns[roles.possibleEncounter ?? -1],
      timeUnit: roles.timeUnit,
      dateOrder,
      decimal: decimal === "doubtful" ? undefined : decimal,
    };
  }

  private addRecord(patient: number, row: SampleRow): void {
    const { survey } = this;
    const kind = this.roles.time === undefined ? "person" : "column";
    for (const { name, value, unit } of this.valueColumns()) {
      survey.find(name, kind)?.profile.add(patient, row[value], textOf(row[unit]), this.conventions.decimal);
    }
    for (const at of this.markers) {
      if (!isMissing(row[at]))
        survey.find(this.columns[at]!, "time")?.profile.add(patient, 1, undefined, undefined);
    }
  }

  private addResult(patient: number, row: SampleRow, code: number): void {
    const { value, unit, display } = this.roles;
    // Not through textOf: the code Na is sodium, and no missing value.
    const sampled = this.survey.find(String(row[code] ?? "").trim(), "code");
    if (!sampled) return;
    const label = sampled.labels.length === 0 && textOf(row[display ?? -1]);
    if (label) sampled.labels = [detached(label)];
    const isBare = value === undefined || (isMissing(row[value]) && markerNamed(sampled.code) !== undefined);
    sampled.isEvent ||= value === undefined;
    sampled.profile.add(patient, isBare ? 1 : row[value], textOf(row[unit ?? -1]), this.conventions.decimal);
  }

  private valueColumns(): ValueColumn[] {
    const { columns } = this;
    if (this.known.width !== columns.length) {
      this.known = { width: columns.length, columns: valueColumns(columns, this.taken, this.isNested) };
    }
    return this.known.columns;
  }
}
