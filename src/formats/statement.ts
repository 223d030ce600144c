import type { SourceConfig } from "../config/source-schema.js";
import type { DeadLetterCode } from "../facts/dead-letter.js";
import type { Status } from "../facts/fact.js";

/** A time as the feed spelt it, or epoch milliseconds where the format is exact. */
export type RawTime = string | { readonly epochMs: number };

/** One value as the feed gave it, before any variable has claimed it. */
export interface Reading {
  /** Every name that it goes by, most specific first. A variable may list any of them under `from`. */
  readonly codes: readonly string[];
  /** A label for people, which `init` turns into a variable's name. */
  readonly display?: string;
  /** Null is missing. A list holds the spellings of one coded value, any of which may be a level. */
  readonly value: number | string | boolean | null | readonly string[];
  readonly comparator?: "<" | "<=" | ">" | ">=";
  /** Spellings of the one unit, best first. The first that is known decides. */
  readonly units?: readonly string[];
  /** The message says that the test gave no value, so not even a count takes it. */
  readonly isAbsent?: boolean;
  /** An admission or the like, which has a time and no value but 1. It is meant for a `marker`. */
  readonly isEvent?: boolean;
}

/** Among HL7's abnormal flags and FHIR's interpretations, `<` and `>` say that the value is the instrument's limit. */
export function offScale(flags: readonly (string | undefined)[]): Pick<Reading, "comparator"> {
  const comparator = flags.find((flag) => flag === "<" || flag === ">");
  return comparator ? { comparator } : {};
}

/** The code of an inpatient admission, in FHIR and HL7 alike. */
export const ADMISSION = "admission";
export const DISCHARGE = "discharge";
export const DEATH = "death";

/** What a message says of its own sending. */
export interface Sending {
  /** A timestamp inside the message (MSH-7, meta.lastUpdated), which comes before the transport's. */
  readonly sent?: RawTime;
  /** For times with no zone, where the message gives an offset that comes before `timezone`. */
  readonly offsetMinutes?: number;
}

/** One result: a lab value, or the components of one observation. */
export interface ResultStatement extends Sending {
  readonly kind: "result";
  readonly patient: string | null;
  readonly encounter: string | null;
  readonly labels: Readonly<Record<string, string>>;
  /** Already fallen back to the report's time, the issued time or the message's own, where it has one. */
  readonly time: RawTime | null;
  readonly issued: RawTime | null;
  readonly ids: readonly string[];
  /** The result's own codes. They identify it when it is withdrawn with no readings. */
  readonly codes: readonly string[];
  readonly status: Status;
  readonly readings: readonly Reading[];
  /** It stands in for all of the earlier version, so that it may replace a good value with none. */
  readonly isWhole?: boolean;
}

/** A result before it is tied to a patient. */
export type Finding = Pick<ResultStatement, "time" | "issued" | "ids" | "codes" | "status" | "readings">;

/** What holds at any time. Variables read them with `from: [birthDate]` and `from: [sex]`. */
export interface DemographicsStatement extends Sending {
  readonly kind: "demographics";
  readonly patient: string | null;
  readonly labels: Readonly<Record<string, string>>;
  readonly issued: RawTime | null;
  readonly birthDate: string | null;
  /** Spellings of the one value, such as `F` and `female`. */
  readonly sex: readonly string[];
}

const SEXES = [
  ["female", "F"],
  ["male", "M"],
  ["other", "O"],
];

/** FHIR's word and HL7's letter, so that one list of levels serves both. An unknown sex is missing. */
export function sexSpellings(given: string): string[] {
  if (/^(?:|u|unk|unknown)$/i.test(given)) return [];
  return SEXES.find((pair) => pair.some((one) => one.toLowerCase() === given.toLowerCase())) ?? [given];
}

export interface ReadOptions {
  readonly source: SourceConfig;
  /** The `splitBy` fields to put into `labels`. */
  readonly splitFields: readonly string[];
}

/** What the FHIR and HL7 readers find in a message, with no knowledge of the variables. */
export type Statement =
  | ResultStatement
  | DemographicsStatement
  | { readonly kind: "merge"; readonly patient: string; readonly survivor: string }
  | ({ readonly kind: "erasure"; readonly patient: string } & Sending)
  | ({ readonly kind: "deletion"; readonly id: string } & Sending)
  /** A part of the message that cannot be used, where the rest can. */
  | { readonly kind: "unusable"; readonly code: DeadLetterCode; readonly message: string };
