import { sourceSchema } from "../config/source-schema.js";
import { Unusable } from "../facts/dead-letter.js";
import { readFhir } from "../formats/fhir/read.js";
import { readHl7 } from "../formats/hl7v2/read.js";
import type { Reading, ResultStatement, Statement } from "../formats/statement.js";
import { TimeReader } from "../formats/time/time-reader.js";
import { isKnownUnit } from "../formats/units/parse.js";
import { Survey } from "./survey.js";

const ENCOUNTER_FIELDS = { fhir: "encounter", hl7v2: "PV1-19" } as const;

/** Surveys FHIR resources or HL7 messages, through the readers that the node uses. */
export class StatementSurveyor {
  readonly survey: Survey;
  /** Why the first message that could not be used was refused. */
  firstRefusal: string | undefined;
  private readonly read: (message: unknown) => Statement[];
  private readonly times: TimeReader;

  constructor(private readonly format: "fhir" | "hl7v2") {
    this.survey = new Survey({ format, fields: [] });
    const source = sourceSchema.parse({
      topic: "sample",
      format,
      fields: { encounter: ENCOUNTER_FIELDS[format] },
    });
    const options = { source, splitFields: [] };
    this.read = (message) =>
      format === "fhir" ? readFhir(message, options) : readHl7(message as Buffer, options);
    this.times = new TimeReader({ timezone: "UTC", conventions: { dateOrder: undefined }, hasEpochs: false });
  }

  add(message: unknown): void {
    try {
      for (const statement of this.read(message)) this.addStatement(statement);
    } catch (error) {
      if (!(error instanceof Unusable)) throw error;
      this.firstRefusal ??= error.message;
    }
  }

  private addStatement(statement: Statement): void {
    const { survey } = this;
    if (statement.kind === "unusable") this.firstRefusal ??= statement.message;
    if (statement.kind === "result") this.addResult(statement);
    if (statement.kind !== "demographics" || statement.patient === null) return;
    survey.hasBirthDates ||= statement.birthDate !== null;
    if (statement.sex.length === 0) return;
    this.addReading(survey.see(statement.patient, null), { codes: ["sex"], value: statement.sex });
  }

  private addResult({ patient, time, offsetMinutes, encounter, readings }: ResultStatement): void {
    const instant = this.times.read(time, offsetMinutes);
    if (patient === null || typeof instant !== "number") {
      this.firstRefusal ??= "A result has no time that can be read";
      return;
    }
    if (encounter !== null) this.survey.source.possibleEncounter = ENCOUNTER_FIELDS[this.format];
    const index = this.survey.see(patient, instant);
    for (const reading of readings) this.addReading(index, reading);
  }

  private addReading(patient: number, { codes, display, value, units = [], isEvent }: Reading): void {
    const profile = this.survey.profile(codes[0] ?? "");
    if (!profile) return;
    profile.display ??= display;
    profile.isEvent ||= isEvent === true;
    profile.isCoded = Array.isArray(value);
    // Of a coded value's spellings, a word makes a better level than a number.
    const cell = Array.isArray(value) ? (value.find((text) => /^[^\d|]+$/.test(text)) ?? value[0]) : value;
    profile.add(patient, cell, units.length > 1 ? (units.find(isKnownUnit) ?? units[0]) : units[0], "point");
  }
}
