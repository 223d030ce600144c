import type { DeadLetter } from "./dead-letter.js";
import type { Fact } from "./fact.js";

/** Metric labels: add to them, and never rename one. */
export const REJECTION_REASONS = {
  not_a_number: "Text, a range or a ratio where a number belongs",
  ambiguous_number: "A separator that may mark thousands or decimals, which nothing settles",
  out_of_range:
    "Outside the variable's `range`, or outside the domain of its `transform`; or an age above 120",
  censored: "A bound such as `<0.2`, where the variable has `censored: missing`",
  unknown_unit: "A unit that is unknown, or cannot convert to the variable's",
  bad_date: "A birth date that cannot be read, or is ambiguous",
  encoded_decimal:
    "A decimal as base64 or bytes, with no schema to give its scale. Set Debezium's decimal.handling.mode to double or string",
  bad_time: "The column that `at` names is empty, or holds no usable time",
  unknown_level: "A level that `levels` does not list",
} as const;

export type RejectionReason = keyof typeof REJECTION_REASONS;

/**
 * Counts what ingest saw. Text from a feed reaches it only as the `code` of `unknownCode` and the `unit` of
 * `rejected`.
 */
export interface IngestCounter {
  message(topic: string): void;
  rejected(variable: string, reason: RejectionReason, unit?: string): void;
  censored(variable: string): void;
  /** With `isResourceType`, `code` is the type of a FHIR resource that is not read. */
  unknownCode(code: string, isResourceType?: boolean): void;
}

/** Receives the facts, dead letters and counts from decoding a message. */
export interface FactSink {
  fact(fact: Fact): void;
  deadLetter(letter: DeadLetter): void;
  readonly counter: IngestCounter;
}
