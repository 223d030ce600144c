import type { SourceConfig } from "../config/source-schema.js";
import { detached } from "../formats/text.js";
import { Profile } from "./profile.js";

const MOST_PROFILES = 5_000;

/** Stands where the sample settles nothing. It is no valid setting, so `check` points to its line. */
export const UNDECIDED = "CHOOSE_ONE";

/** The times of a patient's first and last facts. */
export interface Span {
  readonly index: number;
  first: number;
  last: number;
}

/** The source's block, as far as the sample settles it. */
export interface SourceDraft {
  format: SourceConfig["format"];
  /** A role, its column, and a remark. */
  fields: [role: string, column: string, remark?: string][];
  /** A stay's identifier that the sample has and the draft does not map. */
  possibleEncounter?: string;
  dateOrder?: "dmy" | "mdy" | typeof UNDECIDED;
  decimal?: "comma" | "point";
  timeUnit?: "spreadsheet";
}

/** All that is kept of a sample. Identifiers are held to count patients, and never reach the draft. */
export class Survey {
  readonly patients = new Map<string, Span>();
  readonly profiles = new Map<string, Profile>();
  /** Columns and codes that will be no variable, with the reason. */
  readonly leftOut = new Map<string, string>();
  hasBirthDates = false;

  constructor(readonly source: SourceDraft) {}

  /** Gives the patient's index. A time that is null leaves their span as it is. */
  see(patient: string, time: number | null): number {
    let span = this.patients.get(patient);
    if (!span) {
      span = { index: this.patients.size, first: Infinity, last: -Infinity };
      this.patients.set(detached(patient), span);
    }
    if (time !== null) {
      span.first = Math.min(span.first, time);
      span.last = Math.max(span.last, time);
    }
    return span.index;
  }

  profile(code: string): Profile | undefined {
    let profile = this.profiles.get(code);
    if (!profile && code !== "" && this.profiles.size < MOST_PROFILES) {
      profile = new Profile(detached(code));
      this.profiles.set(profile.code, profile);
    }
    return profile;
  }

  /** Of the patients who have a time. */
  spans(): Span[] {
    return [...this.patients.values()].filter(({ first }) => first < Infinity);
  }
}
