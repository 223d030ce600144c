import { type Details, NO_DETAILS, stayNamedBy } from "./details.js";

/** Where a message came from: a topic, partition and offset, or a file and line. */
export interface Origin {
  readonly topic: string | null;
  readonly partition: number | null;
  readonly offset: number | null;
  readonly file: string | null;
  readonly line: number | null;
}

/** The fields that decide which of two versions of a fact is the later. All times are epoch milliseconds. */
export interface Stamp {
  /** When the sender issued this version, if the message says. */
  readonly issued: number | null;
  /** The message's own timestamp: Kafka's, or HL7's MSH-7. A row in a file has none. */
  readonly sent: number | null;
  /** Order of arrival: the offset on Kafka, a count over all files in replay. */
  readonly position: number;
  /** When the source says that this version became known. Absent or null means at the fact's own time. */
  readonly known?: number | null | undefined;
}

export type Status = "preliminary" | "final" | "corrected" | "withdrawn";

export const NO_LABELS: Measurement["labels"] = Object.freeze({});

/** The code of a measurement whose values are a birth date, which a row turns into an age. */
export const BIRTH_DATE = "birthDate";

/** The code of the values of a `timeless` record. */
export const TIMELESS = "(timeless)";

/**
 * The values of some variables at one time. A measurement replaces an earlier one of the patient that shares
 * one of its `ids`. Variable by variable, it also replaces one with the same code and time, unless one source
 * gave the two different identifiers.
 */
export interface Measurement extends Stamp {
  readonly kind: "measurement";
  readonly origin: Origin;
  readonly patient: string;
  readonly encounter: string | null;
  /** The `splitBy` fields that the message carried, by field name. */
  readonly labels: Readonly<Record<string, string>>;
  /** Null for what holds at any time (sex, birth date), and for a withdrawal by identifier alone. */
  readonly time: number | null;
  /** Whether the source gave a date with no time of day. `time` is then the start of that day. */
  readonly dateOnly?: boolean | undefined;
  readonly ids: readonly string[];
  /** Null for a row of many values. */
  readonly code: string | null;
  readonly status: Status;
  /** Indexes into the configuration's variables. A withdrawal holds none. */
  readonly variables: readonly number[];
  /**
   * The values, in each variable's unit and before its transform. A level is its index. All are finite in a
   * current fact; in a change event, NaN is a value that the change left alone.
   */
  readonly values: readonly number[];
  readonly details?: Details | undefined;
}

/** A measurement as it is kept under its patient. */
export type Content = Omit<Measurement, "kind" | "origin" | "patient">;

/**
 * When a fact became known, which is never before it happened. A variable's `delay` is not included. Null for
 * a fact with neither `time` nor `known`, which counts as always known.
 */
export function knownAt({
  time = null,
  known = null,
}: Partial<Pick<Measurement, "time" | "known">>): number | null {
  if (known === null) return time;
  return time === null || known > time ? known : time;
}

/**
 * A withdrawal of the results with these identifiers. Deletions, erasures and merges are encoded in this
 * shape too.
 */
export function withdrawal({ issued, sent, position, known }: Stamp, ids: readonly string[]): Content {
  const nothing = { encounter: null, labels: {}, time: null, code: null, variables: [], values: [] };
  return { ...nothing, issued, sent, position, known, ids, status: "withdrawn" };
}

/** The withdrawal that a deletion adds to the log of each patient whom it affects. */
export function deletedBy(stamp: Stamp, id: string): Content {
  const stay = stayNamedBy(id);
  if (!stay) return withdrawal(stamp, [id]);
  const details: Details = { ...NO_DETAILS, source: stay.source, effect: "removesStay" };
  return { ...withdrawal(stamp, []), encounter: stay.encounter, details };
}

/** Withdraws the result or the stay with this identifier, where the message does not say whose it is. */
export interface Deletion extends Stamp {
  readonly kind: "deletion";
  readonly origin: Origin;
  readonly id: string;
}

/** Voids every fact of the patient that was sent before it, unless their record was merged into another. */
export interface Erasure extends Stamp {
  readonly kind: "erasure";
  readonly origin: Origin;
  readonly patient: string;
  readonly authority?: string | undefined;
  /**
   * The identifier to check for a merge, if `patient` may be just an alias of the same record. Only a true
   * merge retires this one.
   */
  readonly retiredAs?: string | undefined;
  /** For `sprime erase`: the patient's facts dated before this time stay erased, even if they are sent again. */
  readonly datedBefore?: number | undefined;
}

/** Merges `patient` into `survivor`, whose identifier is used from then on. */
export interface Merge extends Stamp {
  readonly kind: "merge";
  readonly origin: Origin;
  readonly patient: string;
  readonly survivor: string;
  readonly authority?: string | undefined;
  readonly survivorAuthority?: string | undefined;
}

export type Fact = Measurement | Deletion | Erasure | Merge;

/** How far ingest has read, so that no window closes on a partition that is merely behind. */
export interface Progress {
  /** Wall clock of the report. */
  readonly at: number;
  /** How many partitions all source topics have together. */
  readonly sourcePartitions: number;
  readonly partitions: readonly PartitionProgress[];
  /** The digest of the cohorts and variables that ingest reads for. Formats 1 and 2 lack it. */
  readonly scope?: string;
}

export interface PartitionProgress {
  readonly topic: string;
  readonly partition: number;
  /** The latest event time that the reporter has read there, if any. */
  readonly time: number | null;
  /**
   * The latest time that two patients have reached, or that the wall clock confirms. If absent, it is `time`.
   */
  readonly confirmed?: number | null;
  /** Whether everything that the partition held at `lookedAt` has been passed on. */
  readonly caughtUp: boolean;
  /**
   * The wall clock when the partition's end was last checked. Format 1 lacks it, and means the time of the
   * report.
   */
  readonly lookedAt?: number;
  /** True until the partition's history has been read for a new cohort or variable. */
  readonly isBackfilling?: boolean;
  /** Set where a backfill has found the messages before this time gone. Null if the time is not known. */
  readonly lostBefore?: number | null | undefined;
}
