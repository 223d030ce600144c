import type { SourceConfig } from "../config/sections/source-schema.js";
import type { DeadLetterCode } from "../facts/dead-letter.js";
import type { FactEffect, Revision } from "../facts/details.js";
import type { Status } from "../facts/fact.js";

/** A time as the feed spelt it, or epoch milliseconds where the format is exact. */
export type RawTime = string | { readonly epochMs: number };

/** One value as the feed gave it, before it is matched to any variable. */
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
  /** Whether the message says that the test gave no value. Not even `take: count` counts it then. */
  readonly isAbsent?: boolean;
  /** Whether it is an event such as an admission, which has a time and the value 1. */
  readonly isEvent?: boolean;
}

/** Among HL7's abnormal flags and FHIR's interpretations, `<` and `>` say that the value is the instrument's limit. */
export function comparatorFromFlags(flags: readonly (string | undefined)[]): Pick<Reading, "comparator"> {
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

/** Whether any code is a built-in one. Those are not reported as unknown where no variable reads them. */
export const isBuiltIn = (codes: readonly string[]): boolean => codes.some((code) => BUILT_IN.has(code));

/** The assigning authority of the patient's identifier, as `authorityOf` writes it. */
export interface WithAuthority {
  readonly authority?: string;
}

export interface WithRevision {
  readonly revision?: Omit<Revision, "updated"> & { readonly updated: RawTime | null };
}

export interface Refusal {
  readonly code: DeadLetterCode;
  readonly message: string;
}

/** The timestamp that a message holds itself. */
export interface MessageTimestamp {
  /** A timestamp such as MSH-7 or `meta.lastUpdated`, which takes precedence over the transport's. */
  readonly sent?: RawTime;
  /** The message's own offset from UTC. For times with no zone, it takes precedence over `timezone`. */
  readonly offsetMinutes?: number;
}

/** One result: a lab value, or the components of one observation. */
export interface ResultStatement extends MessageTimestamp, WithAuthority, WithRevision {
  readonly kind: "result";
  readonly patient: string | null;
  readonly encounter: string | null;
  readonly labels: Readonly<Record<string, string>>;
  /** The result's time, else that of its report, its issue or its message. */
  readonly time: RawTime | null;
  readonly issued: RawTime | null;
  /** When it was recorded, for an event that has no `issued`. Unlike `issued`, this does not order versions. */
  readonly recorded?: RawTime | null;
  readonly ids: readonly string[];
  /** The result's own codes. They identify it when it is withdrawn with no readings. */
  readonly codes: readonly string[];
  readonly status: Status;
  readonly readings: readonly Reading[];
  /** Whether it replaces all of the earlier version, and so may replace a good value with none. */
  readonly isWhole?: boolean;
  /** Whether the first of `ids` is unique across patients, so that the result can move to another patient. */
  readonly isMovable?: boolean;
  /** When its order or stay began. Empty for an order that does not say. */
  readonly since?: RawTime;
  readonly effect?: FactEffect;
  /** The fault that makes it a dead letter, if any variable reads it. */
  readonly refusal?: Refusal;
}

/** A result before it is tied to a patient. */
export type ResultFinding = Pick<
  ResultStatement,
  "time" | "issued" | "recorded" | "ids" | "codes" | "status" | "readings" | "since" | "effect" | "refusal"
>;

/** Builds an event, such as an admission: a result with the value 1 under each of its codes. */
export function eventFinding(
  codes: readonly string[],
  time: RawTime | null,
  ids: readonly string[],
  display?: string,
): ResultFinding {
  const readings = [{ codes, ...(display && { display }), value: 1, isEvent: true }];
  return { time, issued: null, ids, codes, status: "final", readings };
}

/**
 * A patient's birth date and sex, which hold at any time. Variables read them with `from: [birthDate]` and
 * `from: [sex]`.
 */
export interface DemographicsStatement extends MessageTimestamp, WithAuthority, WithRevision {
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

/** Spells a sex as FHIR's word and HL7's letter, so that one list of levels serves both. An unknown sex gives none. */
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
    } & WithAuthority)
  | ({ readonly kind: "erasure"; readonly patient: string; readonly retiredAs?: string } & MessageTimestamp &
      WithAuthority)
  | ({ readonly kind: "deletion"; readonly id: string } & MessageTimestamp)
  | { readonly kind: "stayDeletion"; readonly encounter: string }
  | ({
      readonly kind: "stayJoin";
      readonly patient: string;
      readonly encounter: string;
      readonly prior: string;
    } & MessageTimestamp &
      WithAuthority)
  /** With `codes`, the warning is given only if a variable reads one of them. */
  | { readonly kind: "warning"; readonly message: string; readonly codes?: readonly string[] }
  /** A FHIR resource of a type that is not read. */
  | { readonly kind: "unread"; readonly type: string }
  /** A part of the message that cannot be used, where the rest can. */
  | ({ readonly kind: "unusable" } & Refusal);
