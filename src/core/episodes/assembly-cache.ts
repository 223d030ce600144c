import type { FactLog } from "../patients/fact-log.js";
import { GrowingTimeline } from "../patients/growing-timeline.js";
import { Cutter, type Span } from "./cutting/cutter.js";
import type { EpisodeRule } from "./cutting/episode-rule.js";
import { isSameLane, type PastEpisode } from "./episode.js";
import { RowBuilder } from "./row-builder.js";
import type { RowPlan } from "./row-plan.js";

/** An episode's builders: one for rows by all that is known, and one for rows as they were known earlier. */
export class EpisodeBuilders {
  readonly now: RowBuilder;
  readonly earlier: RowBuilder;
  /** The row that `now` built last. */
  row: readonly number[] | null = null;
  private readonly span: Span;

  constructor(plan: RowPlan, cutting: EpisodeRule, span: Span) {
    this.now = new RowBuilder(plan, cutting);
    this.earlier = new RowBuilder(plan, cutting);
    this.span = { ...span };
  }

  suits(span: Span): boolean {
    return span.time === this.span.time && span.isFirst === this.span.isFirst && isSameLane(span, this.span);
  }
}

/** A cache of a patient's timeline, spans and row builders, kept from one batch of facts to the next. */
export class AssemblyCache {
  readonly timeline: GrowingTimeline;
  spans: readonly Span[] = [];
  private builders: EpisodeBuilders[] = [];
  private cutter: Cutter | null = null;
  private past: readonly PastEpisode[] = [];

  constructor(
    private readonly plan: RowPlan,
    private readonly cutting: EpisodeRule,
    log: FactLog,
  ) {
    this.timeline = new GrowingTimeline(log, cutting.splitBy, plan.delays);
  }

  update(past: readonly PastEpisode[]): void {
    const revisions = this.timeline.update();
    const holds = revisions && past === this.past && this.cutter?.absorbs(revisions, this.spans);
    if (!holds) this.cutter = new Cutter(this.cutting, past);
    this.past = past;
    this.spans = this.cutter!.spans(this.timeline.timed);
    if (!holds) this.builders = this.builders.filter((one) => this.spans.some((span) => one.suits(span)));
  }

  buildersOf(span: Span): EpisodeBuilders {
    const known = this.builders.findLast((one) => one.suits(span));
    if (known) return known;
    this.builders.push(new EpisodeBuilders(this.plan, this.cutting, span));
    return this.builders.at(-1)!;
  }
}
