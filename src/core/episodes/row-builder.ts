import { groupOf } from "../../facts/route.js";
import { firstFrom, type TimedFact, type Timeline } from "../patients/timeline.js";
import type { Span } from "./cutter.js";
import { FAR, NEAR, OWN, type RowPlan, type Taker } from "./row-plan.js";

function hasEnded(slots: readonly number[], taken: readonly number[], elapsed: number): boolean {
  return slots.some((slot) => taken[slot]! < elapsed);
}

/** Takes one episode's values from a timeline, and can go on where it stopped when that has grown. */
export class RowBuilder {
  private taken: number[];
  private counts: number[];
  private readonly time: number;
  private readonly end: number;
  private next = -1;
  /** Where it stood when it passed the stay's last fact. A later one takes in those with no encounter between. */
  private atLast: { last: number; next: number; taken: number[]; counts: number[] } | null = null;
  private row: readonly number[] | null = null;
  private timeless: Timeline["timeless"] | null = null;

  constructor(
    private readonly plan: RowPlan,
    private readonly splitBy: string | undefined,
    span: Span,
    /** No fact from this time on is taken. */
    private readonly cutoff: number,
  ) {
    this.taken = plan.emptyRow.slice();
    this.counts = plan.noCounts.slice();
    this.time = span.time;
    this.end = span.end;
  }

  /** Whether what it has taken so far is still right for the span. */
  suits({ time, end }: Span): boolean {
    return time === this.time && end === this.end;
  }

  /** The same array for as long as nothing has changed. */
  build({ timed, timeless }: Timeline, span: Span): readonly number[] {
    this.advance(timed, span);
    if (!this.row || timeless !== this.timeless)
      this.row = this.plan.finish(this.taken.slice(), timeless, this.time);
    this.timeless = timeless;
    return this.row;
  }

  /** For a builder that is not used again. */
  buildOnce({ timed, timeless }: Timeline, span: Span): readonly number[] {
    this.advance(timed, span);
    return this.plan.finish(this.taken, timeless, this.time);
  }

  private advance(timed: readonly TimedFact[], span: Span): void {
    const { plan, time } = this;
    const ownEnd = span.encounter === null ? span.end : span.last + 1;
    const stop = Math.min(this.cutoff, Math.max(ownEnd, time + plan.latest));
    if (this.next < 0) this.next = firstFrom(timed, Math.min(span.start, time + plan.earliest));
    if (this.atLast && span.last > this.atLast.last) {
      ({ next: this.next, taken: this.taken, counts: this.counts } = this.atLast);
      this.atLast = this.row = null;
    }
    for (; this.next < timed.length && timed[this.next]!.time < stop; this.next++) {
      if (!this.atLast && span.encounter !== null && timed[this.next]!.time > span.last)
        this.atLast = {
          last: span.last,
          next: this.next,
          taken: this.taken.slice(),
          counts: this.counts.slice(),
        };
      this.add(timed, timed[this.next]!, span);
      this.row = null;
    }
  }

  private add(timed: readonly TimedFact[], fact: TimedFact, span: Span): void {
    const { taken, counts } = this;
    const { variables, values } = fact;
    const nearness = this.nearness(fact, span);
    const elapsed = fact.time - this.time;
    for (let i = 0; i < variables.length; i++) {
      const value = values[i]!;
      const takers = this.plan.takers[variables[i]!]!;
      for (let k = 0; k < takers.length; k++) {
        const taker = takers[k]!;
        if (nearness < taker.nearness || elapsed < taker.from || elapsed >= taker.to) continue;
        if (value < taker.least || value > taker.most) continue;
        if (taker.skipsAnchor && elapsed === 0 && this.isAnchorsOwn(timed, fact, taker)) continue;
        if (taker.endedBy && hasEnded(taker.endedBy, taken, elapsed)) continue;
        const { slot, take } = taker;
        const count = ++counts[slot]!;
        if (take === "count") taken[slot] = count;
        else if (count === 1) taken[slot] = take === "any" ? 1 : take === "time" ? elapsed : value;
        else if (take === "last") taken[slot] = value;
        else if (take === "min") taken[slot] = Math.min(taken[slot]!, value);
        else if (take === "max") taken[slot] = Math.max(taken[slot]!, value);
        else if (take === "mean") taken[slot]! += (value - taken[slot]!) / count;
      }
    }
  }

  private nearness({ labels, encounter, time }: TimedFact, span: Span): number {
    if (groupOf(labels, this.splitBy) !== span.group) return FAR;
    if (encounter !== null) return encounter === span.encounter ? OWN : FAR;
    if (time < span.start || time >= span.end) return NEAR;
    return span.encounter === null || time <= span.last ? OWN : NEAR;
  }

  /** Its neighbours are asked too, as a row that has versions stands as one fact for each variable. */
  private isAnchorsOwn(
    timed: readonly TimedFact[],
    { time, code, encounter }: TimedFact,
    { variable }: Taker,
  ): boolean {
    const { anchor } = this.plan;
    if (!anchor || (code === null && variable.at !== anchor.at)) return false;
    if (variable.at !== undefined && variable.at === anchor.at) return true;
    for (let i = firstFrom(timed, time); timed[i]?.time === time; i++) {
      const other = timed[i]!;
      if (other.code === code && other.encounter === encounter && other.variables.includes(anchor.reads))
        return true;
    }
    return false;
  }
}
