import { LIMITS } from "../limits.js";
import type { Origin } from "./fact.js";

/** Programs match on these codes: add to them, and never rename one. */
export const DEAD_LETTER_CODES = {
  malformed: "The bytes are not the JSON, CSV, Avro or HL7 that the source expects",
  unknown_schema: "The Avro writer schema is neither in the registry nor among the source's `avroSchemas`",
  unsupported: "A well-formed message of a kind that the source's format does not read",
  too_large: "The message is past a limit on size, nesting or length",
  no_patient: "No usable patient identifier",
  no_time: "No event time",
  bad_time: "The event time cannot be read, or is ambiguous",
  future_time: "The event time is further ahead of the clock than `futureTolerance`",
  no_group: "The message lacks a usable value of the cohort's `splitBy` field",
  late: "The patient's window has closed",
  too_many_groups: "The cohort is at its limit of groups",
  too_many_patients: "The window is at its limit of patients",
  no_model: "The episode waited too long for its group's first model, and was never published",
  too_many_facts: "The patient is at the limit of facts",
} as const;

export type DeadLetterCode = keyof typeof DEAD_LETTER_CODES;

export interface DeadLetter {
  readonly code: DeadLetterCode;
  /** Names the cause, and quotes no patient data. */
  readonly message: string;
  readonly source: Origin;
  /** The message. Null where there was none, or where identifiers are pseudonymised. */
  readonly payload: Buffer | null;
  /** Whether the payload was cut to fit. */
  readonly truncated: boolean;
}

export function deadLetter(
  code: DeadLetterCode,
  message: string,
  source: Origin,
  payload: Buffer | null,
): DeadLetter {
  const limit = LIMITS.deadLetterPayloadBytes;
  // A copy, so that a dead letter does not keep a whole fetch or file chunk alive.
  const kept = payload && Buffer.from(payload.subarray(0, limit));
  return { code, message, source, payload: kept, truncated: (payload?.length ?? 0) > limit };
}

/** Thrown by a format's reader to make the message in hand a dead letter. */
export class Unusable extends Error {
  constructor(
    readonly code: DeadLetterCode,
    message: string,
  ) {
    super(message);
  }
}

/** Runs a reader, and returns null if it refuses the message. */
export function unlessUnusable<Value>(read: () => Value): Value | null {
  try {
    return read();
  } catch (error) {
    if (error instanceof Unusable) return null;
    throw error;
  }
}
