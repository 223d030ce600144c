import type { SourceConfig } from "../config/source-schema.js";
import type { DeadLetterCode } from "../facts/dead-letter.js";
import type { FactEffect, Revision } from "../facts/details.js";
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

/** The built-in codes, which are alike in every format. */
export const ADMISSION = "admission";
export const DISCHARGE = "discharge";
export const DEATH = "death";
export const OBSERVATION_END = "observation_end";
export const TRANSFER = "transfer";
export const REGISTRATION = "registration";
export const ENCOUNTER = "Encounter";
const BUILT_IN = new Set([ADMISSION, DISCHARGE, DEATH, OBSERVATION_END, TRANSFER, REGISTRATION, ENCOUNTER]);

/** Such an event is not worth a mention where no variable reads it. */
export const isBuiltIn = (codes: readonly string[]): boolean => codes.some((code) => BUILT_IN.has(code));

/** Who gave the patient's identifier, as `authorityOf` writes it. */
export interface Assigned {
  readonly authority?: string;
}

export interface Versioned {
  readonly revision?: Omit<Revision, "updated"> & { readonly updated: RawTime | null };
}

export interface Refusal {
  readonly code: DeadLetterCode;
  readonly message: string;
}

/** What a message says of its own sending. */
export interface Sending {
  /** A timestamp inside the message (MSH-7, meta.lastUpdated), which comes before the transport's. */
  readonly sent?: RawTime;
  /** For times with no zone, where the message gives an offset that comes before `timezone`. */
  readonly offsetMinutes?: number;
}

/** One result: a lab value, or the components of one observation. */
export interface ResultStatement extends Sending, Assigned, Versioned {
  readonly kind: "result";
  readonly patient: string | null;
  readonly encounter: string | null;
  readonly labels: Readonly<Record<string, string>>;
  /** Already fallen back to the report's time, the issued time or the message's own, where it has one. */
  readonly time: RawTime | null;
  readonly issued: RawTime | null;
  /** When it was recorded, for one that has no `issued`. Unlike that, it does not order versions. */
  readonly recorded?: RawTime | null;
  readonly ids: readonly string[];
  /** The result's own codes. They identify it when it is withdrawn with no readings. */
  readonly codes: readonly string[];
  readonly status: Status;
  readonly readings: readonly Reading[];
  /** It stands in for all of the earlier version, so that it may replace a good value with none. */
  readonly isWhole?: boolean;
  /** The first of `ids` holds across patients. */
  readonly isMovable?: boolean;
  /** When its order or stay began. Empty for an order that does not say. */
  readonly since?: RawTime;
  readonly effect?: FactEffect;
  /** Makes it a dead letter, if any variable reads it. */
  readonly refusal?: Refusal;
}

/** A result before it is tied to a patient. */
export type ResultFinding = Pick<
  ResultStatement,
  "time" | "issued" | "recorded" | "ids" | "codes" | "status" | "readings" | "since" | "effect" | "refusal"
>;

/** Something that happened: the value 1 under each of its codes. */
export function eventFinding(
  codes: readonly string[],
  time: RawTime | null,
  ids: readonly string[],
  display?: string,
): ResultFinding {
  const readings = [{ codes, ...(display && { display }), value: 1, isEvent: true }];
  return { time, issued: null, ids, codes, status: "final", readings };
}

/** What holds at any time. Variables read them with `from: [birthDate]` and `from: [sex]`. */
export interface DemographicsStatement extends Sending, Assigned, Versioned {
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

/** What the FHIR, HL7 and OMOP readers find in a message, with no knowledge of the variables. */
export type Statement =
  | ResultStatement
  | DemographicsStatement
  | ({
      readonly kind: "merge";
      readonly patient: string;
      readonly survivor: string;
      readonly survivorAuthority?: string;
    } & Assigned)
  | ({ readonly kind: "erasure"; readonly patient: string; readonly retiredAs?: string } & Sending & Assigned)
  | ({ readonly kind: "deletion"; readonly id: string } & Sending)
  | { readonly kind: "stayDeletion"; readonly encounter: string }
  | ({
      readonly kind: "stayJoin";
      readonly patient: string;
      readonly encounter: string;
      readonly prior: string;
    } & Sending &
      Assigned)
  /** With `codes`, the warning is given only if a variable reads one of them. */
  | { readonly kind: "warning"; readonly message: string; readonly codes?: readonly string[] }
  /** A FHIR resource of a type that is not read. */
  | { readonly kind: "unread"; readonly type: string }
  /** A part of the message that cannot be used, where the rest can. */
  | ({ readonly kind: "unusable" } & Refusal);
