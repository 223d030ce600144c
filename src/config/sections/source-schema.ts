import { z } from "zod";
import { positiveDuration } from "../duration.js";
import { label } from "./variable-schema.js";

const field = (description: string): z.ZodOptional<z.ZodString> =>
  z.string().min(1).optional().describe(description);

export const sourceSchema = z.strictObject({
  topic: z
    .string()
    .regex(/^[\w.-]{1,249}$/, "expected a Kafka topic name")
    .describe("The topic to read, and the name by which `--source` picks this source"),
  format: z
    .enum(["record", "result", "fhir", "hl7v2", "omop"])
    .default("record")
    .describe("`record` is a row of many values, `result` one value a message"),
  fields: z
    .strictObject({
      patient: z.string().min(1).default("patient").describe("The patient's identifier"),
      time: z.string().min(1).default("time").describe("The event time"),
      encounter: field("The stay. Where it is mapped, each stay is a row of its own"),
      code: z.string().min(1).default("code").describe("What a result measures"),
      value: z.string().min(1).default("value").describe("A result's value"),
      unit: field("A result's unit; a field called `unit` if left out"),
      comparator: field("A result's `<` or `>`; a field called `comparator` or `operator` if left out"),
      issued: field("When this version became known; the later one wins"),
      status: field("A result's status, such as preliminary, final, corrected or cancelled"),
      id: field("A result's own identifier, by which a correction replaces it"),
      birthDate: field("A birth date, which `from: [birthDate]` turns into an age"),
      class: field("In a `record` of visits, the kind of visit, which `stays` chooses among"),
      timeOfDay: z
        .record(z.string(), z.string().min(1))
        .optional()
        .describe("By field of dates: the field with its time of day, as in `drawn: hour`"),
      groups: z
        .record(z.string(), z.string().min(1))
        .optional()
        .describe(
          "By `splitBy` name: where this source keeps it, if under another name, as in `site: MSH-4`",
        ),
    })
    .prefault({})
    .describe("Where a message keeps each thing. A name may be a path, such as `visit.id`"),
  timeless: z
    .boolean()
    .default(false)
    .describe("For a `record` with no time, such as a table of patients. Its values belong to every episode"),
  noTime: z
    .enum(["sent", "timeless"])
    .optional()
    .describe("A `result` with no time takes that of its message, or with `timeless` holds at any time"),
  knownAt: z
    .enum(["issued", "time"])
    .optional()
    .describe(
      "`time` takes each fact as known at its own time, where the time of issue is that of an export",
    ),
  maxSilence: positiveDuration
    .optional()
    .describe("While the source has been silent for longer, episodes whose outcome it could give wait"),
  stays: z
    .array(label)
    .min(1)
    .optional()
    .describe("Classes of visit that are stays, beside the inpatient ones of FHIR, HL7 and OMOP"),
  dateOrder: z.enum(["dmy", "mdy"]).optional().describe("How to read a date such as 03/04/2024"),
  timeUnit: z
    .enum([
      "seconds",
      "milliseconds",
      "microseconds",
      "minutes",
      "hours",
      "days",
      "spreadsheet",
      "YYYYMMDDHH",
    ])
    .optional()
    .describe(
      "What a number in a time field is: a count from 1970 or of an offset, a spreadsheet's serial, or a date's digits. By its size if left out",
    ),
  decimal: z.enum(["point", "comma"]).optional().describe("The decimal mark, where values leave it open"),
  identifier: z
    .strictObject({
      type: field("Identifier type, such as MR"),
      authority: field("Assigning authority"),
    })
    .optional()
    .describe("Which of a patient's identifiers to use, in HL7's PID-3 or FHIR's `identifier`"),
  sharedNumbers: z
    .boolean()
    .default(false)
    .describe("One number is one patient, whichever assigning authority or FHIR server the message names"),
  avroSchemas: z
    .array(z.string())
    .default([])
    .describe("`.avsc` files of messages in single-object encoding, relative to the configuration"),
});

export type SourceConfig = z.output<typeof sourceSchema>;
