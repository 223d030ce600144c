import type { CohortConfig } from "../../config/sections/cohort-schema.js";
import type { Measurement } from "../../facts/fact.js";
import { LIMITS } from "../../limits.js";
import type { EpisodeRule } from "../episodes/cutting/episode-rule.js";
import { isSameLane, type Lane } from "../episodes/episode.js";
import type { History } from "../episodes/history/history.js";
import type { Lateness } from "../windows/retention/lateness.js";
import type { Groups } from "./groups.js";
import type { RefusalReason } from "./refusals.js";

/**
 * Decides whether a cohort accepts a fact: it must not be late, nor exceed the limits on groups and episodes.
 */
export class Admission {
  constructor(
    private readonly cohort: CohortConfig,
    private readonly cutting: EpisodeRule,
    private readonly lateness: Lateness,
    private readonly groups: Groups,
  ) {}

  judge(
    fact: Measurement,
    history: History | undefined,
    streamTime: number,
  ): "timely" | "returning" | RefusalReason {
    const verdict = this.lateness.judge(fact, history, streamTime);
    if (verdict !== "timely" && verdict !== "returning") return verdict;
    if (fact.time === null || fact.status === "withdrawn") return verdict;
    return this.lacksRoom(this.cutting.laneOf(fact), history) ?? verdict;
  }

  /**
   * Whether the group is at its limit of episodes. Check it again before each new episode, since a whole
   * batch of facts is judged before any of them starts one.
   */
  isFull(group: string | null): boolean {
    // A cumulative window gets twice the limit: it evicts its oldest episodes itself, once it has a model to
    // publish them with.
    const limit = LIMITS.patientsPerWindow * (this.cohort.window.type === "cumulative" ? 2 : 1);
    return this.groups.named(group).members.size >= limit;
  }

  private lacksRoom(lane: Lane, history: History | undefined): RefusalReason | null {
    if (!this.groups.hasRoomFor(lane.group)) return "groups";
    if (!this.isFull(lane.group)) return null;
    return history?.episodes.some((episode) => isSameLane(episode, lane)) ? null : "patients";
  }
}
