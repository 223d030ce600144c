import type { SourceConfig } from "../../config/sections/source-schema.js";
import { unlessUnusable } from "../../facts/dead-letter.js";
import { identifierText } from "../../formats/feed/identifiers.js";
import { detached } from "../../formats/text.js";
import { LIMITS } from "../../limits.js";
import { ColumnProfile } from "../../tables/columns/profile.js";

const MOST_CODES = 5_000;

/** The placeholder for a setting that the sample does not decide. It is invalid, so `check` points to its line. */
export const UNDECIDED = "CHOOSE_ONE";

export type MarkerRole = "admission" | "discharge" | "death" | "observation_end";

/** The times of a patient's first and last facts. */
export interface PatientSpan {
  readonly index: number;
  first: number;
  last: number;
}

/** The settings of a drafted source. */
export interface SourceDraft {
  format: SourceConfig["format"];
  /** A role, its column, and a remark. */
  fields: [role: string, column: string, remark?: string][];
  isTimeless?: boolean;
  /** A stay's identifier that the sample has and the draft does not map. */
  possibleEncounter?: string;
  dateOrder?: "dmy" | "mdy" | typeof UNDECIDED;
  decimal?: "comma" | "point";
  timeUnit?: SourceConfig["timeUnit"] | typeof UNDECIDED;
  /** The column with the time of day of each column of dates. */
  timeOfDay?: Record<string, string>;
  /** The classes of visit that are stays. */
  stays?: string[];
  /** Whether some results have no time, and hold at any time. */
  hasTimelessResults?: boolean;
  /** Why the time of issue does not say when a fact became known. */
  distrustOfIssued?: "export" | "last-change" | undefined;
}

/** A column or a code of the sample, which may become a variable. */
export interface CandidateVariable {
  readonly code: string;
  /** `time` is a column of times, and `person` a value that holds at any time. */
  readonly kind: "code" | "column" | "time" | "person";
  readonly profile: ColumnProfile;
  /** Other codes for the same variable, such as OMOP's source value. */
  aliases: readonly string[];
  /** A label for people, then words that tell it from others with that label. */
  labels: readonly string[];
  /** Whether it is an event such as a diagnosis, which has a time and no value. */
  isEvent: boolean;
  /** Whether its text comes from a code system, and so cannot be a typed name or note. */
  isCoded: boolean;
  role?: MarkerRole | undefined;
  /** Whether it comes from a table with one row a stay, and that stay is mapped. */
  isOfStay?: boolean;
  remark?: string | undefined;
}

/** The statistics of a sample. Identifiers are held to count patients, and never reach the draft. */
export class FeedSurvey {
  readonly patients = new Map<string, PatientSpan>();
  readonly candidates = new Map<string, CandidateVariable>();
  /** Columns and codes that will be no variable, with the reason. */
  readonly leftOut = new Map<string, string>();
  hasBirthDates = false;
  private codes = 0;

  /** Records that a patient has a fact at this time, if any. Returns their index, or null for an unusable identifier. */
  see(cell: unknown, time: number | null): number | null {
    let span = this.patients.get(cell as string);
    if (!span) {
      const patient = unlessUnusable(() => identifierText(cell, "patient"));
      if (!patient) return null;
      span = this.patients.get(patient) ?? this.admit(patient);
    }
    if (span && time !== null) {
      span.first = Math.min(span.first, time);
      span.last = Math.max(span.last, time);
    }
    return span?.index ?? null;
  }

  /**
   * Returns the candidate for a code, and adds it if new. Undefined past the limit on codes, which a wrongly
   * guessed column of codes can reach.
   */
  find(code: string, kind: CandidateVariable["kind"]): CandidateVariable | undefined {
    let found = this.candidates.get(code);
    if (found || code === "" || code.length > LIMITS.identifierLength) return found;
    if (kind === "code" && this.codes++ >= MOST_CODES) return undefined;
    const kept = detached(code);
    found = {
      code: kept,
      kind,
      profile: new ColumnProfile(kept),
      aliases: [],
      labels: [],
      isEvent: false,
      isCoded: false,
    };
    this.candidates.set(kept, found);
    return found;
  }

  /** The spans of the patients who have a timed fact. */
  spans(): PatientSpan[] {
    return [...this.patients.values()].filter(({ first }) => first < Infinity);
  }

  private admit(patient: string): PatientSpan | undefined {
    if (this.patients.size >= LIMITS.patientsPerWindow) return undefined;
    const span = { index: this.patients.size, first: Infinity, last: -Infinity };
    this.patients.set(detached(patient), span);
    return span;
  }
}
