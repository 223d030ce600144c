import { keyPrefix, keyUnder } from "../../../facts/key.js";
import type { EpisodeRule } from "../../episodes/cutting/episode-rule.js";
import {
  type Episode,
  type EpisodeMemory,
  isSameLane,
  type Lane,
  type PastEpisode,
} from "../../episodes/episode.js";
import type { History } from "../../episodes/history/history.js";
import type { Outbox } from "../../outbox.js";
import type { CompactRecord } from "../../outputs.js";

type KeyedEpisode = Lane & Pick<EpisodeMemory, "time" | "key">;

/** Gives episodes their keys in the imputed topic, and writes their tombstones. */
export class ImputedKeys {
  /** The key prefix of each group. */
  private readonly prefixes = new Map<string | null, string>();

  constructor(
    private readonly cohort: string,
    private readonly cutting: EpisodeRule,
    private readonly outbox: Outbox,
  ) {}

  /**
   * Publishes an episode's record. The first episode of a lane gets the plain key, and later ones a key that
   * ends in their time.
   */
  put(history: History, episode: Episode, value: CompactRecord): void {
    if (episode.key === "none") {
      const isRival = (other: Episode | PastEpisode): boolean =>
        other.key === "plain" && isSameLane(other, episode);
      const isTaken =
        this.cutting.recurs(episode) && (history.past.some(isRival) || history.episodes.some(isRival));
      episode.key = isTaken ? "timed" : "plain";
    }
    this.outbox.imputed.push({ key: this.keyOf(history.id, episode), value });
  }

  deleteRecord({ id }: History, episode: EpisodeMemory): void {
    if (episode.key !== "none") this.tombstone(id, episode);
    episode.key = "none";
    episode.published = null;
  }

  /**
   * Deletes the records of past episodes that had no encounter, since those count only for a patient who has
   * no stay.
   */
  deleteRecordsWithoutEncounter(history: History, group: string | null): void {
    const loose = history.past.filter((past) => isSameLane(past, { group, encounter: null }));
    if (loose.length === 0) return;
    for (const past of loose) if (past.key !== "none") this.tombstone(history.id, past);
    history.past = history.past.filter((past) => !loose.includes(past));
  }

  /**
   * Deletes all of a patient's records. The plain key is deleted in every group, since its episode may have
   * left and been forgotten.
   */
  deleteAllRecords(history: History, groups: readonly (string | null)[]): void {
    for (const group of groups) this.tombstone(history.id, { group, encounter: null, time: 0, key: "plain" });
    for (const episode of [...history.episodes, ...history.past]) {
      if (episode.encounter !== null || episode.key === "timed") this.tombstone(history.id, episode);
    }
  }

  private tombstone(patient: string, episode: KeyedEpisode): void {
    this.outbox.imputed.push({ key: this.keyOf(patient, episode), value: null });
  }

  private keyOf(patient: string, { group, encounter, time, key }: KeyedEpisode): string {
    const prefix =
      this.prefixes.get(group) ?? this.prefixes.set(group, keyPrefix(this.cohort, group)).get(group)!;
    return keyUnder(prefix, patient, key === "timed" ? `@${time}` : encounter);
  }
}
