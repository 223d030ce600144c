import { variableNamed } from "../../config/derivation.js";
import type { CohortConfig, FollowUpConfig } from "../../config/sections/cohort-schema.js";
import { isEvent, type Variable } from "../../config/sections/variable-schema.js";
import { DAY_MS } from "../../config/time-units.js";
import type { Digest } from "../episodes/digest.js";
import type { Row } from "../episodes/episode.js";
import type { Probe } from "../episodes/row-plan.js";
import type { LandmarkOutcome } from "../episodes/rows/landmark-rules.js";
import { defaultOf, type SeriesEntry } from "../episodes/rows/selection.js";
import type { DigestedRow, Outcome, PhasedRow } from "./outcome.js";

const [CENSORED, EVENT, COMPETING] = [0, 1, 2];

/** An outcome that is looked for in a period after the episode's time, or after a repeated row's moment. */
export class FollowUp implements Outcome {
  readonly isEvent: boolean;
  readonly probes: readonly Probe[];
  readonly phases: Outcome["phases"];
  private readonly variable: Variable;
  private readonly times: FollowUpConfig;
  private readonly isCox: boolean;
  /** Each `until` has two slots, for the earliest and the latest instant that its time may stand for. */
  private readonly untilSlots: readonly number[];
  private readonly lostSlots: readonly number[];

  constructor(
    variables: readonly Variable[],
    cohort: CohortConfig,
    private readonly firstSlot: number,
  ) {
    this.times = cohort.followUp!;
    const { from, to, until, lost, grace } = this.times;
    const variable = variableNamed(variables, cohort.outcome)!;
    this.variable = variable;
    this.isEvent = isEvent(variable);
    this.isCox = cohort.model.family === "cox";
    this.untilSlots = until.map((_, i) => firstSlot + 1 + 2 * i);
    this.lostSlots = lost.map((_, i) => firstSlot + 1 + 2 * until.length + i);
    const whenItCame = (name: string, entry: SeriesEntry): Probe => ({
      variable: variableNamed(variables, name)!,
      take: "min",
      across: [0, to],
      entry,
    });
    const endedBy = [...this.untilSlots.map((slot) => slot + 1), ...this.lostSlots];
    this.probes = [
      this.isEvent
        ? whenItCame(variable.name, "event")
        : { variable, take: variable.take, across: [from, to], endedBy },
      ...until.flatMap((name) => [whenItCame(name, "dayStart"), whenItCame(name, "dayEnd")]),
      ...lost.map((name) => whenItCame(name, "dayEnd")),
    ];
    // With `from` at 0, the facts of the episode's own instant count, so that instant must have passed.
    this.phases = [
      [-Infinity, "open"],
      [cohort.repeat ? 0 : Math.max(from, 1), "closed"],
      ...(this.isCox ? [[from + grace + 1, "atRisk"] as const] : []),
      [to + grace, "mature"],
    ];
  }

  exclusion(row: Row): LandmarkOutcome["exclusion"] {
    const { from } = this.times;
    const lost = this.lostAt(row);
    if (lost < (this.isCox ? from : Infinity)) return "lost";
    const [event, end] = [this.eventAt(row), this.endAt(row)];
    if (Math.min(event, end) >= from) return null;
    return event <= end ? "early_outcome" : "early_end";
  }

  hasCome(row: Row): boolean {
    return this.hasValue(row) || this.leftAt(row) < Infinity;
  }

  value({ values, phase }: PhasedRow): number {
    if (!isCovered(values) || this.lostAt(values) < Infinity) return Number.NaN;
    const event = this.eventAt(values);
    if (event < Infinity && event <= this.endAt(values)) return 1;
    if (phase !== "mature") return Number.NaN;
    if (this.isEvent) return 0;
    const { formula, index, take } = this.variable;
    if (formula !== undefined) return values[index]!;
    const value = values[this.firstSlot]! / (take === "time" ? DAY_MS : 1);
    return Number.isNaN(value) ? (defaultOf(this.variable) ?? value) : value;
  }

  isFitted(row: PhasedRow): boolean {
    if (this.isCox) return (row.phase === "atRisk" || row.phase === "mature") && isCovered(row.values);
    return row.phase === "mature" && !Number.isNaN(this.value(row));
  }

  /**
   * How the row's time at risk ended, as far as is known for sure, and after how many days. A lost episode is
   * censored.
   */
  survival(
    { values, time }: { values: Row; time: number },
    streamTime: number,
  ): [ending: number, days: number] {
    const { from, to, grace } = this.times;
    const [event, end] = [this.eventAt(values), this.endAt(values)];
    const last = Math.min(this.leftAt(values), to, streamTime - grace - time);
    return [last === event ? EVENT : last === end ? COMPETING : CENSORED, (last - from) / DAY_MS];
  }

  digest(digest: Digest, row: DigestedRow): void {
    digest.number(this.value(row));
    digest.number(Number(typeof row.forecast === "object"));
    if (this.isCox) digest.number(this.leftAt(row.values));
  }

  landmarkOutcome(values: Row): LandmarkOutcome {
    return {
      value: this.value({ values, phase: "mature" }),
      event: this.eventAt(values),
      end: this.endAt(values),
      lost: this.lostAt(values),
      exclusion: this.exclusion(values),
    };
  }

  /** When the first event, `until` or `lost` marker came. */
  leftAt(row: Row): number {
    return Math.min(this.eventAt(row), this.endAt(row), this.earliest(row, this.lostSlots));
  }

  /** When the patient was lost, if the outcome was still undecided then. Otherwise Infinity. */
  lostAt(row: Row): number {
    if (this.lostSlots.length === 0) return Infinity;
    const { take } = this.variable;
    const isDecided = !this.isEvent && (take === "first" || take === "time") && this.hasValue(row);
    const lost = this.earliest(row, this.lostSlots);
    return !isDecided && lost < Math.min(this.eventAt(row), this.endAt(row)) ? lost : Infinity;
  }

  private hasValue(row: Row): boolean {
    if (this.isEvent) return this.eventAt(row) < Infinity;
    const sought = row[this.firstSlot]!;
    return !Number.isNaN(sought) && !(this.variable.take === "count" && sought === 0);
  }

  private eventAt(row: Row): number {
    return this.isEvent && row[this.firstSlot]! < this.times.to ? row[this.firstSlot]! : Infinity;
  }

  /**
   * When the first `until` marker came, or Infinity. One that has only a date does not come before an event
   * of that day.
   */
  private endAt(row: Row): number {
    const event = this.eventAt(row);
    let end = Infinity;
    for (const slot of this.untilSlots) {
      const dayStart = row[slot]!;
      const isSameDay = event < Infinity && event >= dayStart && !(event > row[slot + 1]!);
      if (dayStart < this.times.to) end = Math.min(end, isSameDay ? event : dayStart);
    }
    return end;
  }

  private earliest(row: Row, slots: readonly number[]): number {
    let time = Infinity;
    for (const slot of slots) if (row[slot]! < Math.min(time, this.times.to)) time = row[slot]!;
    return time;
  }
}

/** Whether the sources of the outcome were being read for the whole follow-up. */
function isCovered(row: Row): boolean {
  return row[row.length - 1] !== 0;
}
