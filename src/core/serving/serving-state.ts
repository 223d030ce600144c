import type { KeptModel, Keyed, ServingChange, ServingRule } from "../outputs.js";
import { entry, json } from "../patients/state-entries.js";

/** A group's entries in the state topic. Each model has its own, so that it is written only when it changes. */
export const SERVING_KINDS = ["serving", "latest-model", "pinned-model"] as const;

export type ServingKind = (typeof SERVING_KINDS)[number];

export interface ServingEntries {
  /** False once the cohort's outcome or follow-up has changed, so that its stored models answer another question. */
  readonly isSameQuestion: boolean;
  get(kind: ServingKind): Buffer | undefined;
}

/** The value of the entry `serving/COHORT[/GROUP]`. */
export interface StoredChoice {
  readonly rule: ServingRule;
  readonly isChosen: boolean;
  readonly unused: readonly number[];
  readonly changes: readonly ServingChange[];
}

export interface StoredServing {
  readonly choice: StoredChoice | undefined;
  readonly latest: KeptModel | undefined;
  readonly pinned: KeptModel | undefined;
}

const DEFAULT_CHOICE: StoredChoice = { rule: "latest", isChosen: false, unused: [], changes: [] };

export function decodeServing(get: ServingEntries["get"]): StoredServing {
  const decode = <Value>(kind: ServingKind): Value | undefined => {
    const bytes = get(kind);
    return bytes && json.decode<Value>(bytes);
  };
  return { choice: decode("serving"), latest: decode("latest-model"), pinned: decode("pinned-model") };
}

/** Tracks what the state topic holds of one group's models, and returns the entries that have changed. */
export class ServingState {
  private stored: StoredServing = { choice: undefined, latest: undefined, pinned: undefined };

  constructor(
    private readonly cohort: string,
    private readonly group: string | null,
  ) {}

  restore(entries: ServingEntries): StoredServing {
    this.stored = decodeServing((kind) => entries.get(kind));
    return this.stored;
  }

  /** Lists and models are compared by identity. A change of rule always adds to the list of changes. */
  takeChanges(choice: StoredChoice, latest?: KeptModel, pinned?: KeptModel): Keyed<Buffer>[] {
    const { stored, cohort, group } = this;
    const before = stored.choice ?? DEFAULT_CHOICE;
    const differs = (key: "unused" | "changes"): boolean =>
      choice[key] !== before[key] && choice[key].length + before[key].length > 0;
    const entries: Keyed<Buffer>[] = [];
    if (differs("unused") || differs("changes") || latest !== stored.latest)
      entries.push(entry(json.encode(choice), "serving", cohort, group));
    if (latest !== stored.latest) entries.push(entry(json.encode(latest), "latest-model", cohort, group));
    if (pinned !== stored.pinned) entries.push(entry(json.encode(pinned), "pinned-model", cohort, group));
    this.stored = { choice, latest, pinned };
    return entries;
  }
}
