import type { CohortConfig } from "../../config/sections/cohort-schema.js";
import type { Measurement } from "../../facts/fact.js";
import { LIMITS } from "../../limits.js";
import type { Cutting } from "../episodes/cutting/cutting.js";
import { isSameLane, type Lane } from "../episodes/episode.js";
import type { History } from "../episodes/history/history.js";
import type { Lateness } from "../windows/retention/lateness.js";
import type { Groups } from "./groups.js";
import type { Objection } from "./refusals.js";

/** Whether a cohort takes a fact: it is neither late, nor past the limits on groups and episodes. */
export class Admission {
  constructor(
    private readonly cohort: CohortConfig,
    private readonly cutting: Cutting,
    private readonly lateness: Lateness,
    private readonly groups: Groups,
  ) {}

  judge(
    fact: Measurement,
    history: History | undefined,
    streamTime: number,
  ): "timely" | "returning" | Objection {
    const verdict = this.lateness.judge(fact, history, streamTime);
    if (verdict !== "timely" && verdict !== "returning") return verdict;
    if (fact.time === null || fact.status === "withdrawn") return verdict;
    return this.lacksRoom(this.cutting.laneOf(fact), history) ?? verdict;
  }

  /** Ask again before each new episode, since the facts of a whole batch are judged before any of them makes one. */
  isFull(group: string | null): boolean {
    // A cumulative window makes room by itself, once it has a model to publish the oldest with.
    const limit = LIMITS.patientsPerWindow * (this.cohort.window.type === "cumulative" ? 2 : 1);
    return this.groups.named(group).members.size >= limit;
  }

  private lacksRoom(lane: Lane, history: History | undefined): Objection | null {
    if (!this.groups.hasRoomFor(lane.group)) return "groups";
    if (!this.isFull(lane.group)) return null;
    return history?.episodes.some((episode) => isSameLane(episode, lane)) ? null : "patients";
  }
}
