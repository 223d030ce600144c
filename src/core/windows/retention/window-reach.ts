import type { Config } from "../../../config/schema.js";
import { lookBack } from "../../../config/spans.js";
import type { Content } from "../../../facts/fact.js";
import type { EpisodeRule } from "../../episodes/cutting/episode-rule.js";
import type { PredictionTask } from "../../outcomes/prediction-task.js";
import { episodeClosesAt, episodeLifetime } from "../bounds.js";

/** What `WindowReach` needs to know of a cohort's groups. */
export interface Occupancy {
  /** The start of the group's cumulative window once it has been full; otherwise -Infinity. */
  passedUntil(group: string | null): number;
  /** The least `passedUntil` of all groups. */
  passedByAll(): number;
}

/** Works out how far back a cohort still needs episodes and facts. It changes no state. */
export class WindowReach {
  /** By variable: how long after a fact another episode may start and still take it. -Infinity if none may. */
  private readonly sharedReach: number[];
  private readonly nearReach: number[];
  private readonly longestDuring: number;
  readonly sharesFacts: boolean;

  constructor(
    { variables }: Config,
    private readonly task: PredictionTask,
    cutting: EpisodeRule,
    private readonly groups: Occupancy,
  ) {
    this.sharedReach = variables.map(() => -Infinity);
    this.nearReach = variables.map(() => 0);
    const hasOthers = cutting.kind !== "whole" || cutting.hasEncounters || cutting.splitBy !== undefined;
    const share = (index: number, reach: number): void => {
      if (hasOthers) this.sharedReach[index] = Math.max(this.sharedReach[index]!, reach);
    };
    for (const variable of variables) {
      this.nearReach[variable.reads] = Math.max(this.nearReach[variable.reads]!, lookBack(variable));
      if (variable.scope === "patient") share(variable.reads, lookBack(variable));
    }
    for (const { reads } of task.followedInputs) share(reads, 0);
    this.sharesFacts = this.sharedReach.some((reach) => reach >= 0);
    this.longestDuring = Math.max(0, ...variables.flatMap(({ during }) => during?.map(Math.abs) ?? []));
  }

  /** Whether the window has closed on an episode of this time. */
  isOver(group: string | null, time: number, streamTime: number): boolean {
    const { cohort } = this.task;
    if (time === Infinity) return false;
    if (cohort.window.type === "cumulative") return time < this.groups.passedUntil(group);
    return episodeClosesAt(cohort, time) <= streamTime;
  }

  closesAt(time: number): number {
    return episodeClosesAt(this.task.cohort, time);
  }

  /** No episode that could take this fact can still start before this time. */
  earliestOpen(fact: Pick<Content, "variables">, group: string | null, streamTime: number): number {
    const { cohort } = this.task;
    if (cohort.window.type !== "cumulative") return streamTime - episodeLifetime(cohort);
    return this.reach(fact, true) >= 0 ? this.groups.passedByAll() : this.groups.passedUntil(group);
  }

  /**
   * How long after a fact an episode may start and still use it. `isExclusive` says that the fact has an
   * episode of its own. A fact with no value may withdraw any other, so it gets the longest reach.
   */
  reach({ variables }: Pick<Content, "variables">, isExclusive: boolean): number {
    const reaches = isExclusive ? this.sharedReach : this.nearReach;
    if (variables.length === 0) return Math.max(...reaches);
    let reach = -Infinity;
    for (let i = 0; i < variables.length; i++) reach = Math.max(reach, reaches[variables[i]!]!);
    return reach;
  }

  /** How long an episode of this time lasts, or may take facts. */
  duration(time: number, streamTime: number): number {
    const lasts = episodeLifetime(this.task.cohort);
    return Math.max(lasts === Infinity ? streamTime - time : lasts, this.longestDuring);
  }

  /** Until when facts with no anchor wait for one, given the time of the last of them. */
  waitsUntil(time: number): number {
    return this.closesAt(time) === Infinity ? Infinity : time + 2 * this.duration(time, time);
  }
}
