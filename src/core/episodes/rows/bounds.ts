import { groupOf } from "../../../facts/route.js";
import type { Delays } from "../../patients/delays.js";
import type { TimedFact } from "../../patients/timeline.js";
import type { Span } from "../cutting/cutter.js";
import type { EpisodeRule } from "../cutting/episode-rule.js";
import { FAR, NEAR, OWN } from "./selection.js";
import { Series } from "./series.js";
import type { StayMarkers } from "./stay-markers.js";
import type { Visibility } from "./visibility.js";

/**
 * Where an episode starts and ends according to the facts known so far, which decides whether it owns a fact
 * with no encounter. A span's bounds cannot be used, since they depend on later facts too.
 */
export class KnownBounds {
  /** The time of a stay's last fact. With Infinity, the stay goes on until a marker ends it. */
  last = Infinity;
  /** The time of the fact that starts a stay, and of the one that ends it or starts the next episode. */
  private startedAt = Infinity;
  private endedAt = Infinity;
  /** The times of the episode's facts. A `gap` counts from the last. */
  private readonly times = new Series();

  constructor(
    private readonly cutting: EpisodeRule,
    private readonly markers: StayMarkers,
    private readonly delays: Delays,
    private readonly visibility: Visibility,
  ) {}

  forgetFrom(time: number): void {
    if (this.startedAt >= time) this.startedAt = Infinity;
    if (this.endedAt >= time) this.endedAt = Infinity;
    this.times.truncate(time);
  }

  /** Whether no fact from this time on is the episode's own. */
  isOver({ encounter }: Span, time: number): boolean {
    return encounter === null ? time >= this.endedAt : time > this.last;
  }

  /**
   * Updates the bounds with a fact. Call it for all facts of one time before calling `nearness` for any of
   * them.
   */
  note(fact: TimedFact, span: Span): void {
    const { cutting, times } = this;
    const { time } = fact;
    if (this.endedAt < Infinity || fact.encounter !== span.encounter || !this.isInGroup(fact, span)) return;
    if (span.encounter !== null) {
      if (!this.isKnown(fact)) return;
      this.startedAt = Math.min(this.startedAt, time);
      if (this.last === Infinity && this.markers.endsStay(fact)) this.endedAt = time;
    } else if (cutting.recurs(span) && time > span.time) {
      const last = times.length > 0 ? times.timeAt(times.length - 1) : span.time;
      if (cutting.startsNext(fact, time, { time: span.time, last })) {
        if (this.isKnown(fact)) this.endedAt = time;
      } else if (cutting.kind === "gap" && this.isKnown(fact)) times.add(time, 0);
    }
  }

  nearness(fact: TimedFact, span: Span): number {
    const { encounter, time } = fact;
    if (!this.isInGroup(fact, span)) return FAR;
    if (encounter !== null) return encounter === span.encounter ? OWN : FAR;
    if (span.encounter === null)
      return (span.isFirst || time >= span.start) && time < this.endedAt ? OWN : NEAR;
    return time >= this.startedAt && time <= this.endedAt && time <= this.last ? OWN : NEAR;
  }

  private isInGroup({ labels }: TimedFact, { group }: Span): boolean {
    return groupOf(labels, this.cutting.splitBy) === group;
  }

  private isKnown(fact: TimedFact): boolean {
    return this.visibility.shows(fact, this.delays.firstKnown(fact));
  }
}
