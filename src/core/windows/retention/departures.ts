import type { EpisodeRule } from "../../episodes/cutting/episode-rule.js";
import { isSameLane, type KeyForm, type Lane, type PastEpisode } from "../../episodes/episode.js";
import type { History } from "../../episodes/history/history.js";
import type { WindowReach } from "./window-reach.js";

/** A class takes less memory than an object literal here, and a node holds one for every episode that has left. */
class Departed implements PastEpisode {
  constructor(
    readonly group: string | null,
    readonly encounter: string | null,
    readonly time: number,
    readonly key: KeyForm,
    public start: number,
    public last: number,
    public lateUntil: number | null,
  ) {}
}

/**
 * Remembers the episodes that have left their window. Otherwise a long stay's later results would start a new
 * episode and pass for first-day values, and an erasure could not find the episode's key.
 */
export class Departures {
  constructor(
    private readonly cutting: EpisodeRule,
    private readonly reach: WindowReach,
  ) {}

  add(history: History, episode: Lane & Pick<PastEpisode, "time" | "key">, streamTime: number): void {
    const { group, encounter, time, key } = episode;
    const lateUntil = time + 2 * this.reach.duration(time, streamTime);
    this.remember(history, { group, encounter, time, key, start: time, last: time, lateUntil });
    history.hasDeparted = true;
  }

  /** A late fact keeps its episode remembered for longer. */
  prolong(history: History, lane: Lane, time: number, streamTime: number): void {
    const lateUntil = time + this.reach.duration(time, Math.max(streamTime, time));
    const past = history.past.find((other) => isSameLane(other, lane));
    if (past?.lateUntil != null) past.lateUntil = Math.max(past.lateUntil, lateUntil);
    else history.heldLateUntil = Math.max(history.heldLateUntil ?? -Infinity, lateUntil);
  }

  /** Lets a lane's facts start a new episode. */
  release(history: History, lane: Lane): void {
    history.past = history.past.map((past) => (isSameLane(past, lane) ? { ...past, lateUntil: null } : past));
  }

  /**
   * Copies a merged patient's departed episodes to the survivor, so that they stay closed under that
   * identifier.
   */
  inherit(survivor: History, merged: History): void {
    for (const past of merged.past) {
      const isHeld = survivor.episodes.some((episode) => this.isSame(episode, past));
      if (past.lateUntil !== null && !isHeld) this.remember(survivor, { ...past, key: "none" });
    }
    survivor.cleanupAt = -Infinity;
  }

  /** Forgets the past episodes whose `lateUntil` has passed, except those in `inUse`, whose facts are still kept. */
  expire(history: History, inUse: ReadonlySet<PastEpisode> | null, streamTime: number): void {
    const past: PastEpisode[] = [];
    let hasChanged = false;
    for (const episode of history.past) {
      const kept = inUse?.has(episode) ? episode : this.remains(episode, streamTime);
      if (kept) past.push(kept);
      hasChanged ||= kept !== episode;
    }
    if (hasChanged) history.past = past.slice();
  }

  private remains(episode: PastEpisode, streamTime: number): PastEpisode | null {
    if ((episode.lateUntil ?? -Infinity) > streamTime) return episode;
    // An erasure tries the plain key of every group, so a patient who can have no other episode is forgotten.
    if (episode.key !== "timed" && episode.encounter === null && this.cutting.isExclusive(episode))
      return null;
    return episode.lateUntil === null ? episode : { ...episode, lateUntil: null };
  }

  private remember(history: History, past: PastEpisode): void {
    const at = history.past.findIndex((other) => this.isSame(other, past));
    const known = at < 0 ? undefined : history.past[at];
    const lateUntil = Math.max(
      past.lateUntil!,
      known?.lateUntil ?? -Infinity,
      history.heldLateUntil ?? -Infinity,
    );
    const key = past.key === "none" ? (known?.key ?? "none") : past.key;
    const { group, encounter, time, start, last } = past;
    const remembered = [new Departed(group, encounter, time, key, start, last, lateUntil)];
    const others = known ? history.past.toSpliced(at, 1) : history.past;
    history.past = others.length === 0 ? remembered : others.concat(remembered);
    history.heldLateUntil = null;
  }

  private isSame(a: Lane & { time: number }, b: PastEpisode): boolean {
    return isSameLane(a, b) && (a.time === b.time || (!this.cutting.recurs(a) && b.key !== "timed"));
  }
}
