import type { Conventions } from "../../formats/conventions.js";
import { isBirthCode, splitCode } from "../../formats/meds.js";
import { detached } from "../../formats/text.js";
import { isMissing } from "../../formats/values/missing.js";
import type { ColumnRoles } from "../columns/column-roles.js";
import { type SampleRow, textOf } from "../columns/table-head.js";
import { markerNamed } from "../variables/names.js";
import type { CandidateVariable, FeedSurvey } from "./survey.js";

const MOST_IDS_CHECKED = 500_000;

/** Surveys the rows of a table that has one result a row. */
export class LongRowSurveyor {
  hasTimelessResults = false;
  /** Whether an identifier came under two patients, as where each file numbers its rows from 1. */
  hasSharedIds = false;
  private readonly patientsById = new Map<string, number>();
  /** For each code that has so far come without a value, the patients who have it. */
  private readonly valueless = new Map<CandidateVariable, Set<number>>();

  constructor(
    private readonly survey: FeedSurvey,
    private readonly roles: ColumnRoles,
    private readonly conventions: Conventions,
  ) {}

  /** `time` is null for a row that has none. Returns whether the row could be used. */
  add(row: SampleRow, time: number | null): boolean {
    const { survey, roles } = this;
    // `textOf` is not used, since it would take the code Na, which is sodium, for a missing value.
    const code = String(row[roles.code!] ?? "").trim();
    const value = row[roles.value ?? -1];
    const parts = isMissing(value) ? splitCode(code) : null;
    const isBirth = isBirthCode(code);
    // In MEDS, a row with no time holds at any time. In other tables it is a broken row.
    if (time === null && (!this.isMeds(code) || isBirth)) return false;
    const patient = survey.see(row[roles.patient], isBirth ? null : time);
    if (patient === null) return false;
    this.checkId(row[roles.id ?? -1], patient);
    if (isBirth) survey.hasBirthDates = true;
    else if (time !== null)
      this.addResult(patient, row, parts && markerNamed(parts.family) ? `${parts.family}//*` : code);
    else {
      this.hasTimelessResults = true;
      const candidate = survey.find(parts ? `${parts.family}//*` : code, "person");
      candidate?.profile.add(patient, parts ? parts.answer : value, undefined, this.conventions.decimal);
    }
    return time !== null;
  }

  /** In MEDS, a code that never has a value is an event, such as a diagnosis. */
  finish(): void {
    for (const [candidate, patients] of this.valueless) {
      if (candidate.profile.count > 0) continue;
      candidate.isEvent = true;
      for (const patient of patients) candidate.profile.add(patient, 1, undefined, undefined);
    }
  }

  private isMeds(code: string): boolean {
    return this.roles.isMeds === true || splitCode(code) !== null;
  }

  private addResult(patient: number, row: SampleRow, code: string): void {
    const { value, unit, display } = this.roles;
    const candidate = this.survey.find(code, "code");
    if (!candidate) return;
    const label = candidate.labels.length === 0 && textOf(row[display ?? -1]);
    if (label) candidate.labels = [detached(label)];
    const isEmpty = value !== undefined && isMissing(row[value]);
    const isBare = value === undefined || (isEmpty && markerNamed(code) !== undefined);
    candidate.isEvent ||= value === undefined;
    candidate.profile.add(
      patient,
      isBare ? 1 : row[value],
      textOf(row[unit ?? -1]),
      this.conventions.decimal,
    );
    if (isEmpty && candidate.profile.count === 0 && this.isMeds(code))
      this.valueless.set(candidate, (this.valueless.get(candidate) ?? new Set<number>()).add(patient));
  }

  private checkId(cell: unknown, patient: number): void {
    const id = this.hasSharedIds ? undefined : textOf(cell);
    if (id === undefined) return;
    const holder = this.patientsById.get(id);
    if (holder !== undefined) this.hasSharedIds = holder !== patient;
    else if (this.patientsById.size < MOST_IDS_CHECKED) this.patientsById.set(detached(id), patient);
  }
}
