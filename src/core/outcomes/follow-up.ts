import type { CohortConfig, FollowUpConfig } from "../../config/cohort-schema.js";
import { variableNamed } from "../../config/derivation.js";
import { DAY_MS } from "../../config/time-units.js";
import { isEvent, type Variable } from "../../config/variable-schema.js";
import type { Digest } from "../episodes/digest.js";
import type { Episode, Exclusion, Row } from "../episodes/episode.js";
import { defaultOf, type Probe } from "../episodes/row-plan.js";
import type { Outcome } from "./outcome.js";

const [CENSORED, EVENT, COMPETING] = [0, 1, 2];

/** An outcome that is sought in a stretch of time after the episode's. */
export class FollowUp implements Outcome {
  readonly isEvent: boolean;
  readonly probes: readonly Probe[];
  readonly phases: Outcome["phases"];
  private readonly variable: Variable;
  private readonly times: FollowUpConfig;
  private readonly fitsPending: boolean;

  constructor(
    variables: readonly Variable[],
    cohort: CohortConfig,
    private readonly firstSlot: number,
  ) {
    this.times = cohort.followUp!;
    const { from, to, until, grace } = this.times;
    const variable = variableNamed(variables, cohort.outcome)!;
    this.variable = variable;
    this.isEvent = isEvent(variable);
    this.fitsPending = cohort.model.family === "cox";
    const whenItCame = (marker: Variable): Probe => ({ variable: marker, take: "time", across: [0, to] });
    const endedBy = until.map((_, i) => firstSlot + 1 + i);
    this.probes = [
      this.isEvent ? whenItCame(variable) : { variable, take: variable.take, across: [from, to], endedBy },
      ...until.map((name) => whenItCame(variableNamed(variables, name)!)),
    ];
    // With `from` at 0, the facts of the episode's own instant count, so that instant must have passed.
    this.phases = [
      [-Infinity, "open"],
      [Math.max(from, 1), "closed"],
      ...(this.fitsPending ? [[from + grace + 1, "atRisk"] as const] : []),
      [to + grace, "mature"],
    ];
  }

  exclusion(row: Row): Exclusion | null {
    const [event, end] = [this.event(row), this.end(row)];
    if (Math.min(event, end) >= this.times.from) return null;
    return event <= end ? "early_outcome" : "early_end";
  }

  hasCome(row: Row): boolean {
    const sought = row[this.firstSlot]!;
    const isEmpty = Number.isNaN(sought) || (this.variable.take === "count" && sought === 0);
    return !isEmpty || this.end(row) < Infinity;
  }

  value({ values, phase }: Pick<Episode, "values" | "phase">): number {
    if (this.event(values) < Infinity && this.event(values) <= this.end(values)) return 1;
    if (phase !== "mature") return Number.NaN;
    if (this.isEvent) return 0;
    const { formula, index, take } = this.variable;
    if (formula !== undefined) return values[index]!;
    const value = values[this.firstSlot]! / (take === "time" ? DAY_MS : 1);
    return Number.isNaN(value) ? (defaultOf(this.variable) ?? value) : value;
  }

  isFitted(episode: Episode): boolean {
    if (episode.phase === "atRisk") return true;
    return episode.phase === "mature" && !Number.isNaN(this.value(episode));
  }

  /** For Cox: how its time at risk ended, as far as is known for sure, and after how many days. */
  survival({ values, time }: Episode, streamTime: number): [ending: number, days: number] {
    const { from, to, grace } = this.times;
    const [event, end] = [this.event(values), this.end(values)];
    const last = Math.min(event, end, to, streamTime - grace - time);
    return [last === event ? EVENT : last === end ? COMPETING : CENSORED, (last - from) / DAY_MS];
  }

  digest(digest: Digest, episode: Pick<Episode, "values" | "phase" | "forecast">): void {
    digest.number(this.value(episode));
    digest.number(episode.forecast === "due" ? -1 : Number(typeof episode.forecast === "object"));
    if (this.fitsPending) digest.number(Math.min(this.event(episode.values), this.end(episode.values)));
  }

  private event(row: Row): number {
    return this.isEvent && !Number.isNaN(row[this.firstSlot]) ? row[this.firstSlot]! : Infinity;
  }

  private end(row: Row): number {
    let end = Infinity;
    for (let i = 1; i < this.probes.length; i++)
      if (row[this.firstSlot + i]! < end) end = row[this.firstSlot + i]!;
    return end;
  }
}
