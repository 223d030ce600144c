import { DAY_MS } from "../../config/time-units.js";
import { groupOf } from "../../facts/route.js";
import { firstFrom, type TimedFact, type Timeline } from "../patients/timeline.js";
import type { Span } from "./cutting/cutter.js";
import type { EpisodeRule } from "./cutting/episode-rule.js";
import type { RowPlan } from "./row-plan.js";
import { Scan } from "./rows/scan.js";
import { fillSlots, isObserved, type RowTimes } from "./rows/slots.js";

/** Which row of an episode to build, and from what. */
export interface RowView {
  /** How long after the episode's time the row's moment is; 0 where the cohort does not repeat. */
  readonly moment: number;
  /**
   * Only versions known before this time count. For closed variables, they must also be known before the row
   * closed.
   */
  readonly knownBefore: number;
  /** Corrections with no time of issue count if they are dated before this time. */
  readonly correctedBefore: number;
  /** Only facts dated before this time count. */
  readonly datedBefore: number;
}

/** Builds the rows of one episode. Each call continues from the last, so that it reads only what is new. */
export class RowBuilder {
  private closed: Scan | null = null;
  private readonly open: Scan;

  constructor(
    private readonly plan: RowPlan,
    private readonly cutting: EpisodeRule,
  ) {
    this.open = new Scan(plan, plan.open, cutting);
  }

  /** Readies the builder for another episode. */
  reset(): this {
    this.closed?.reset();
    this.open.reset();
    return this;
  }

  build(row: number[], timeline: Timeline, span: Span, view: RowView): number[] {
    const { plan } = this;
    if (plan.closed.slots.length > 0) {
      const close = plan.every === null ? plan.close! : view.moment;
      // A row that closes at the episode's own time takes the facts of that instant.
      const knownBefore = Math.min(view.knownBefore, span.time + Math.max(close, 1));
      const { correctedBefore, datedBefore } = view;
      this.closed ??= new Scan(plan, plan.closed, this.cutting);
      this.closed.read(timeline, span, { knownBefore, correctedBefore, datedBefore, stayLast: Infinity });
      fillSlots(
        row,
        plan.closed.slots,
        this.closed.series,
        { episode: span.time, origin: 0, close },
        plan.observedFrom,
      );
    }
    this.buildOutcome(row, timeline, span, view);
    for (const fill of plan.derived) fill(row, plan.every === null ? Number.NaN : view.moment / DAY_MS);
    return row;
  }

  /** Fills only the slots that do not close. */
  buildOutcome(row: number[], timeline: Timeline, span: Span, view: RowView): number[] {
    const { open, every, observedFrom } = this.plan;
    const { knownBefore, correctedBefore, datedBefore } = view;
    const last = every === null ? this.lastFactTime(timeline, span, knownBefore) : Infinity;
    const times: RowTimes = { episode: span.time, origin: view.moment, close: last - span.time };
    this.open.read(timeline, span, { knownBefore, correctedBefore, datedBefore, stayLast: last });
    fillSlots(row, open.slots, this.open.series, times, observedFrom);
    let isCovered = true;
    for (const slot of open.slots) {
      const start = view.moment + Math.max(slot.range?.[0] ?? 0, 0);
      if (slot.isProbe || slot.range) isCovered &&= isObserved(slot, times, observedFrom, start);
    }
    row[row.length - 1] = Number(isCovered);
    return row;
  }

  /** The time of the episode's last fact that was known before this time. */
  private lastFactTime({ versions, lastKnown }: Timeline, span: Span, knownBefore: number): number {
    if (knownBefore > lastKnown) return span.last;
    const isKnownAndOwn = (fact: TimedFact): boolean =>
      fact.encounter === span.encounter &&
      groupOf(fact.labels, this.cutting.splitBy) === span.group &&
      this.plan.delays.firstKnown(fact) < knownBefore &&
      (fact.replacedAt ?? Infinity) >= knownBefore;
    let at = firstFrom(versions, Math.min(knownBefore, span.end));
    while (--at >= 0 && versions[at]!.time > span.time)
      if (isKnownAndOwn(versions[at]!)) return versions[at]!.time;
    return span.time;
  }
}
