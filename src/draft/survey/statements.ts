import { sourceSchema } from "../../config/sections/source-schema.js";
import { Unusable } from "../../facts/dead-letter.js";
import type { Conventions } from "../../formats/conventions.js";
import { ExportDayCheck } from "../../formats/feed/export-day.js";
import {
  OBSERVATION_END,
  type Reading,
  type ReadOptions,
  type ResultStatement,
  type Statement,
} from "../../formats/statement.js";
import { detached } from "../../formats/text.js";
import { TimeReader } from "../../formats/time/time-reader.js";
import { isKnownUnit } from "../../formats/units/parse.js";
import type { FeedSurvey, SourceDraft } from "./survey.js";

export type StatementFormat = "fhir" | "hl7v2" | "omop";

const ENCOUNTER_FIELDS = { fhir: "encounter", hl7v2: "PV1-19", omop: "visit_occurrence_id" } as const;

/** Surveys FHIR resources, HL7 messages or OMOP rows, through the readers that the node uses. */
export class StatementSurveyor {
  readonly source: SourceDraft;
  readonly options: ReadOptions;
  /** The decimal mark and date order of the file that is being read. */
  readonly conventions: Conventions = { decimal: "point", dateOrder: undefined };
  /** Why the first message that could not be used was refused. */
  firstRefusal: string | undefined;
  isUsable = false;
  /** What the readers warn of, such as classes of visit that they do not know. */
  readonly warnings = new Set<string>();
  private readonly times: TimeReader;
  private readonly exportDayCheck = new ExportDayCheck();

  constructor(
    private readonly survey: FeedSurvey,
    private readonly format: StatementFormat,
  ) {
    this.source = { format, fields: [] };
    const source = sourceSchema.parse({
      topic: "sample",
      format,
      fields: { encounter: ENCOUNTER_FIELDS[format] },
    });
    this.options = { source, splitFields: [] };
    this.times = new TimeReader({
      timezone: "UTC",
      conventions: this.conventions,
      hasEpochs: format === "omop",
    });
  }

  add(read: (options: ReadOptions) => readonly Statement[]): void {
    try {
      for (const statement of read(this.options)) this.addStatement(statement);
    } catch (error) {
      if (!(error instanceof Unusable)) throw error;
      this.firstRefusal ??= error.message;
    }
  }

  private addStatement(statement: Statement): void {
    const { survey } = this;
    if (statement.kind === "unusable") this.firstRefusal ??= statement.message;
    if (statement.kind === "warning" && statement.codes) this.warnings.add(statement.message);
    if (statement.kind === "result") this.addResult(statement);
    if (statement.kind !== "demographics" || statement.patient === null) return;
    survey.hasBirthDates ||= statement.birthDate !== null;
    const patient = statement.sex.length > 0 ? survey.see(statement.patient, null) : null;
    if (patient !== null) this.addReading(patient, { codes: ["sex"], value: statement.sex }, "person");
  }

  private addResult(result: ResultStatement): void {
    const { patient, time, offsetMinutes, encounter, codes, readings } = result;
    const instant = this.times.read(time, offsetMinutes);
    // The end of observation is often long after a patient's last fact.
    const isCare = codes[0] !== OBSERVATION_END;
    const index = typeof instant === "number" ? this.survey.see(patient, isCare ? instant : null) : null;
    if (index === null) {
      this.firstRefusal ??= "A result has no patient, or no time that can be read";
      return;
    }
    this.isUsable = true;
    const issued = this.times.read(result.issued ?? result.recorded, offsetMinutes);
    if (typeof issued === "number" && this.exportDayCheck.add(patient!, instant as number, issued))
      this.source.distrustOfIssued = "export";
    if (encounter !== null) this.source.possibleEncounter = ENCOUNTER_FIELDS[this.format];
    for (const reading of readings) this.addReading(index, reading, "code");
  }

  private addReading(patient: number, reading: Reading, kind: "code" | "person"): void {
    const { codes, display, value, units = [], isEvent } = reading;
    this.isUsable = true;
    const candidate = this.survey.find(codes[0] ?? "", kind);
    if (!candidate || value === null) return;
    if (display && candidate.labels.length === 0) candidate.labels = [detached(display)];
    if (this.format === "omop" && candidate.profile.count === 0)
      candidate.aliases = codes.slice(1).map(detached);
    candidate.isEvent ||= isEvent === true;
    // In OMOP, an answer may be free text.
    candidate.isCoded = Array.isArray(value) && (this.format !== "omop" || kind === "person");
    // Of a coded value's spellings, a word makes a better level than a number.
    const cell = Array.isArray(value) ? (value.find((text) => /^[^\d|]+$/.test(text)) ?? value[0]) : value;
    const unit = units.length > 1 ? (units.find(isKnownUnit) ?? units[0]) : units[0];
    candidate.profile.add(patient, cell, unit, this.conventions.decimal);
  }
}
