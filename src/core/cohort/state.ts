import type { Config } from "../../config/schema.js";
import type { CohortConfig } from "../../config/sections/cohort-schema.js";
import type { Outbox } from "../outbox.js";
import { type EntryKind, entry, json } from "../patients/state-entries.js";
import { addedVariables, reconcile, type StoredSettings, settingsOf } from "../patients/stored-settings.js";
import { type StoredGroup, upgraded } from "../training/versions.js";
import type { Silences } from "../windows/time/silences.js";
import type { Coverage, StoredCoverage } from "./backfill/coverage.js";
import type { CohortClock, StoredClock } from "./clock.js";
import type { Groups } from "./groups.js";
import type { Intake } from "./intake.js";

/** A cohort's entries in the state topic, by kind and by the rest of their key. */
export type StoredEntries = (kind: EntryKind) => ReadonlyMap<string, Buffer>;

interface StoredParts {
  readonly intake: Intake;
  readonly groups: Groups;
  readonly silences: Silences;
  readonly clock: CohortClock;
  readonly coverage: Coverage;
}

/** Writes a cohort to the state topic, and reads it back. */
export class CohortState {
  private unsavedSettings: StoredSettings | null;
  private isStored = false;

  constructor(
    private readonly cohort: CohortConfig,
    private readonly context: {
      readonly config: Config;
      readonly outbox: Outbox;
      readonly isDurable: boolean;
      readonly onPatientRestored: () => void;
    },
    private readonly parts: StoredParts,
  ) {
    this.unsavedSettings = settingsOf(context.config, cohort);
  }

  /**
   * Restores the backfill's state; call it before `restore`. `backfills` says that ingest rereads the sources
   * for an added cohort or variable.
   */
  restoreCoverage(stored: StoredEntries, backfills: boolean): void {
    const { coverage, intake } = this.parts;
    const [layout, bytes] = [stored("layout").get(""), stored("coverage").get("")];
    const added = layout && backfills ? addedVariables(json.decode(layout), this.context.config) : [];
    coverage.restore(bytes && json.decode<StoredCoverage>(bytes), { isNew: backfills && !layout, added });
    intake.applyCoverage(coverage);
    this.isStored = layout !== undefined;
  }

  /** Returns the notes on a changed configuration. */
  restore(stored: StoredEntries, storedClock: StoredClock | null | undefined): string[] {
    const { intake, groups, silences, clock } = this.parts;
    const { notes, keepsForecasts } = this.restoreSettings(stored("layout").get(""));
    const sources = stored("sources").get("");
    if (sources) silences.restore(json.decode(sources));
    clock.restore(storedClock);
    for (const name of new Set([...stored("group").keys(), ...stored("serving").keys()])) {
      const bytes = stored("group").get(name);
      const group = bytes && json.decode<StoredGroup>(bytes);
      groups.named(name || null, {
        versions: group && {
          ...group,
          update: upgraded(group.update),
          notes: [...new Set([...group.notes, ...notes])],
        },
        serving: { isSameQuestion: keepsForecasts, get: (kind) => stored(kind).get(name) },
      });
    }
    const { aliases, erasures, deletions } = intake.store;
    for (const [id, bytes] of stored("alias")) aliases.restore(id, json.decode(bytes));
    for (const [key, bytes] of stored("erasure")) erasures.restore(key, json.decode(bytes));
    for (const [id, bytes] of stored("deletion")) deletions.restore(id, json.decode(bytes));
    const pages = stored("page");
    for (const [id, bytes] of stored("patient")) {
      intake.restore(id, bytes, (number) => pages.get(`${id}/${number}`), keepsForecasts);
      this.context.onPatientRestored();
    }
    return notes;
  }

  /** Puts all that has changed into the outbox. `now` dates a change of the serving model. */
  save(now: number, mayPostpone: boolean): void {
    const { name } = this.cohort;
    const { intake, groups, silences, clock } = this.parts;
    const { outbox, isDurable } = this.context;
    const { state } = outbox;
    const { aliases, erasures, deletions } = intake.store;
    const before = state.length;
    intake.histories.save(isDurable ? state : null, mayPostpone);
    const maps = [
      ["alias", aliases.survivors],
      ["erasure", erasures],
      ["deletion", deletions],
    ] as const;
    for (const [kind, map] of maps) {
      for (const [key, value] of map.takeChanges()) state.push(entry(json.encode(value), kind, name, key));
    }
    const time = { at: now, streamTime: clock.time.closed > -Infinity ? clock.time.closed : null };
    for (const group of groups.all()) {
      const change = group.takeChange();
      if (change) state.push(entry(json.encode(change), "group", name, group.name));
      const serving = group.models.takeChanges(time, isDurable);
      outbox.models.push(...serving.models);
      state.push(...serving.state);
    }
    const sources = isDurable && !mayPostpone ? silences.takeChange() : null;
    if (sources) state.push(entry(json.encode(sources), "sources", name));
    // A cohort that has stored nothing may change freely.
    this.isStored ||= state.length > before || this.parts.coverage.hasLosses;
    // Coverage is written before the layout, so that a reader who sees the new layout has seen the coverage
    // too.
    const coverage = this.isStored ? this.parts.coverage.takeChange() : undefined;
    if (coverage !== undefined) state.push(entry(json.encode(coverage ?? undefined), "coverage", name));
    if (!this.unsavedSettings || state.length === before) return;
    state.push(entry(json.encode(this.unsavedSettings), "layout", name));
    this.unsavedSettings = null;
  }

  private restoreSettings(bytes: Buffer | undefined): { notes: string[]; keepsForecasts: boolean } {
    if (!bytes) return { notes: [], keepsForecasts: true };
    const stored = json.decode<StoredSettings>(bytes);
    const { settings, notes } = reconcile(this.cohort.name, stored, this.unsavedSettings!);
    this.unsavedSettings = JSON.stringify(settings) === JSON.stringify(stored) ? null : settings;
    return { notes, keepsForecasts: (stored.question ?? settings.question) === settings.question };
  }
}
