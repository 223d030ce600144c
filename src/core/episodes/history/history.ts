import { SprimeError } from "../../../errors.js";
import { keyUnder } from "../../../facts/key.js";
import type { Keyed } from "../../outputs.js";
import type { FactLog } from "../../patients/fact-log.js";
import { entry, page } from "../../patients/state-entries.js";
import type { Episode, EpisodeMemory, PastEpisode, Timer } from "../episode.js";
import { addForecastKey, type ForecastRun } from "./forecast-keys.js";
import { storedHistory } from "./stored-history.js";

const NONE: readonly never[] = [];
export const NOT_POSTPONED = -1;

/** What a cohort holds of one patient, and how that is written to the state topic. */
export class History {
  episodes: readonly Episode[] = NONE;
  /** Replaced, and not changed in place, whenever an episode joins or leaves it or stops being late. */
  past: readonly PastEpisode[] = NONE;
  /** Episodes from the state topic or a merged identifier, which the next assembled episodes take over. */
  memories: readonly EpisodeMemory[] = NONE;
  /**
   * The keys of all forecasts published for the patient, kept so that an erasure can write their tombstones.
   */
  forecastRuns: ForecastRun[] | null = null;
  hasDeparted = false;
  hasTimeless = false;
  /** The stream time of the next cleanup. No fact can be deleted before it. */
  cleanupAt = Infinity;
  /**
   * If late facts came while an episode was over but not yet released: the `lateUntil` that it gets on
   * release.
   */
  heldLateUntil: number | null = null;
  /**
   * The patient's entries in the cleaner's timers, the queues of patients with no episode, and the lists to
   * save.
   */
  cleanupTimer: Timer | null = null;
  idleQueue: Set<History> | null = null;
  isUnsaved = false;
  postponedAt = NOT_POSTPONED;
  private isStored = false;

  constructor(
    readonly id: string,
    readonly log: FactLog<History>,
  ) {}

  get isEmpty(): boolean {
    return this.log.count === 0 && this.past.length === 0 && this.forecastRuns === null;
  }

  /** Forgets the stored forecasts, which answer another question once the outcome or the follow-up has changed. */
  dropForecasts(): void {
    for (const memory of this.memories) {
      memory.forecast = "ahead";
      memory.shadow = Number.NaN;
      memory.series = null;
      memory.published &&= { ...memory.published, prediction: null };
    }
  }

  /**
   * Takes over the forecasts of a patient who is merged into this one. Their imputed records are deleted, and
   * not inherited.
   */
  inheritForecasts(merged: History): void {
    const inherited = [...merged.episodes, ...merged.memories].map((memory) => ({
      ...memory,
      key: "none" as const,
      published: null,
    }));
    this.memories = [...this.memories, ...inherited];
    if (merged.forecastRuns) this.forecastRuns = [...(this.forecastRuns ?? []), ...merged.forecastRuns];
    merged.forecastRuns = null;
  }

  /** Returns false if a forecast has been published under this key before. */
  addForecastKey(prefix: string, time: number): boolean {
    this.forecastRuns ??= [];
    return addForecastKey(this.forecastRuns, prefix, time);
  }

  release(episode: Episode): void {
    const { episodes } = this;
    this.episodes =
      episodes.length === 1 && episodes[0] === episode ? NONE : episodes.filter((other) => other !== episode);
  }

  takeMemories(): readonly EpisodeMemory[] {
    const { memories } = this;
    this.memories = NONE;
    return memories;
  }

  /**
   * Appends the patient's changed entries to `state`. `patients` is the key prefix of the cohort's patients.
   */
  save(cohort: string, patients: string, state: Keyed<Buffer>[]): void {
    const { log, id } = this;
    for (let number = log.unchangedPages; number < Math.max(log.sealed.length, log.storedPages); number++) {
      const packed = log.sealed[number];
      state.push(
        entry(packed === undefined ? undefined : page.encode(packed), "page", cohort, id, String(number)),
      );
    }
    log.unchangedPages = log.storedPages = log.sealed.length;
    if (this.isStored || !this.isEmpty)
      state.push({ key: keyUnder(patients, id), value: this.isEmpty ? null : this.encode() });
    this.isStored = !this.isEmpty;
  }

  restore(bytes: Buffer, pageAt: (number: number) => Buffer | undefined): void {
    const stored = storedHistory.decode(bytes);
    const { log } = this;
    log.sealed = Array.from({ length: stored.sealedPages }, (_, number) => {
      const packed = pageAt(number);
      if (!packed)
        throw new SprimeError(
          "The state topic lacks some of a patient's facts: its cleanup policy must be compact alone",
        );
      return page.decode(packed);
    });
    log.open = stored.openPage;
    log.count = stored.facts;
    log.unchangedPages = log.storedPages = stored.sealedPages;
    if (stored.past.length > 0) this.past = stored.past;
    this.memories = stored.episodes;
    this.hasDeparted = stored.hasDeparted;
    if (stored.forecastRuns.length > 0) this.forecastRuns = [...stored.forecastRuns];
    this.isStored = true;
  }

  private encode(): Buffer {
    const { log, episodes, past, hasDeparted } = this;
    const sealedPages = log.sealed.length;
    return storedHistory.encode({
      sealedPages,
      openPage: log.open,
      facts: log.count,
      episodes,
      past,
      hasDeparted,
      forecastRuns: this.forecastRuns ?? NONE,
    });
  }
}
