import type { Content } from "../../../facts/fact.js";
import type { EpisodeRule } from "../../episodes/cutting/episode-rule.js";
import { type Episode, isSameLane, type Lane } from "../../episodes/episode.js";
import type { History } from "../../episodes/history/history.js";
import type { PredictionTask } from "../../outcomes/prediction-task.js";
import type { WindowReach } from "./window-reach.js";

/**
 * Whether a fact is in time. `closed`: the fact's window has closed. `ended`: its episode is over, but not
 * yet released. `departed`: its episode has been released. `returning`: its episode left long enough ago for
 * a new one to start.
 */
export type Verdict = "timely" | "returning" | "closed" | "ended" | "departed";

/** Which facts come too late for any episode to take them. */
export class Lateness {
  constructor(
    private readonly cutting: EpisodeRule,
    private readonly windowReach: WindowReach,
    private readonly task: PredictionTask,
  ) {}

  /**
   * Whether the fact gives the outcome of an episode whose window has closed, and whose outcome therefore
   * stays wrong.
   */
  isMissedOutcome({ time, variables }: Content, history: History, streamTime: number): boolean {
    const { cohort, outcomeVariable } = this.task;
    if (!cohort.followUp || time === null || !variables.includes(outcomeVariable.reads)) return false;
    const longest = cohort.followUp.to + (cohort.repeat?.for ?? 0);
    const follows = (episode: { time: number }): boolean =>
      episode.time < time && time < episode.time + longest;
    const isOver = (episode: Episode): boolean => this.windowReach.closesAt(episode.time) <= streamTime;
    return (
      history.past.some(follows) || history.episodes.some((episode) => follows(episode) && isOver(episode))
    );
  }

  judge(fact: Content, history: History | undefined, streamTime: number): Verdict {
    if (fact.time === null) return "timely";
    const { cutting, windowReach } = this;
    const lane = cutting.laneOf(fact);
    if (!cutting.isExclusive(lane)) return this.forAnyEpisode(fact, fact.time, lane, history, streamTime);
    const verdict = this.forItsEpisode(fact, fact.time, lane, history, streamTime);
    if (verdict === "timely" || verdict === "returning") return verdict;
    const reach = windowReach.reach(fact, true);
    const isOfUse = reach >= 0 && !windowReach.isOver(lane.group, fact.time + reach, streamTime);
    return isOfUse && (fact.variables.length > 0 || fact.status !== "final") ? "timely" : verdict;
  }

  /** Judges a fact by its own time, since later facts may change which episode it belongs to. */
  private forAnyEpisode(
    fact: Content,
    time: number,
    lane: Lane,
    history: History | undefined,
    streamTime: number,
  ): Verdict {
    const { cutting, windowReach } = this;
    const past = history?.past.find((other) => isSameLane(other, lane));
    if (!windowReach.isOver(lane.group, time + windowReach.reach(fact, false), streamTime))
      return !cutting.recurs(lane) && time >= (past?.lateUntil ?? Infinity) ? "returning" : "timely";
    const hasOpenStay = history?.episodes.some(
      (held) => held.encounter !== null && !windowReach.isOver(held.group, held.time, streamTime),
    );
    return !hasOpenStay && (past || cutting.anchors(fact)) ? "closed" : "timely";
  }

  private forItsEpisode(
    fact: Content,
    time: number,
    lane: Lane,
    history: History | undefined,
    streamTime: number,
  ): Verdict {
    const { cutting, windowReach } = this;
    const isAnchor = cutting.anchors(fact);
    const replacesWholeRow = isAnchor && fact.code === null && fact.ids.length > 0;
    const held = history?.episodes.find((episode) => isSameLane(episode, lane));
    const lateUntil = held ? null : (history?.past.find((past) => isSameLane(past, lane))?.lateUntil ?? null);
    if (!replacesWholeRow) {
      // A fact's own time counts too, so that the verdict does not rest on how far other partitions are read.
      if (held && windowReach.closesAt(held.time) <= Math.max(streamTime, time)) return "ended";
      if (lateUntil !== null && time < lateUntil) return "departed";
    }
    // In a full cumulative window, an old fact may be a repeat from a patient who has been forgotten.
    const isTooOld = held
      ? windowReach.closesAt(time) <= streamTime
      : windowReach.isOver(lane.group, time, streamTime);
    if (isAnchor && isTooOld) return "closed";
    return lateUntil === null ? "timely" : "returning";
  }
}
