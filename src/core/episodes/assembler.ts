import type { Content } from "../../facts/fact.js";
import type { FactLog } from "../patients/fact-log.js";
import { GrowingTimeline } from "../patients/growing-timeline.js";
import { type TimedFact, type Timeline, timelineOf } from "../patients/timeline.js";
import { Cutter, type Span } from "./cutter.js";
import type { Cutting } from "./cutting.js";
import type { PastEpisode } from "./episode.js";
import { RowBuilder } from "./row-builder.js";
import { OWN, type RowPlan } from "./row-plan.js";

/** With fewer, reading all of a patient's facts again is cheaper than keeping them unpacked. */
const FACTS_WORTH_KEEPING = 1000;

/** One patient's facts, cut into spans. */
export interface Assembly {
  readonly timeline: Timeline;
  readonly spans: readonly Span[];
  /** Null where the assembly is not kept. */
  readonly builders: Map<Span, RowBuilder> | null;
}

interface KeptWork {
  readonly timeline: GrowingTimeline;
  readonly edition: number;
  readonly past: readonly PastEpisode[];
  readonly cutter: Cutter;
  readonly builders: Map<Span, RowBuilder>;
}

/** Turns a patient's facts into spans and rows, whatever their order and however often each came. */
export class Assembler {
  private readonly kept = new WeakMap<FactLog, KeptWork>();

  constructor(
    readonly cutting: Cutting,
    private readonly plan: RowPlan,
    /** When an episode of this time takes no more facts. */
    private readonly closesAt: (time: number) => number = () => Infinity,
  ) {}

  ofFacts(facts: readonly Content[], past: readonly PastEpisode[]): Assembly {
    const timeline = timelineOf(facts, this.cutting.splitBy);
    return { timeline, spans: new Cutter(this.cutting, past).spans(timeline.timed), builders: null };
  }

  /** For a long log it goes on from the last call, so `past` must be a new list whenever it has changed. */
  ofLog(log: FactLog, past: readonly PastEpisode[]): Assembly {
    if (log.count < FACTS_WORTH_KEEPING) {
      this.kept.delete(log);
      return this.ofFacts(log.read(), past);
    }
    let work = this.kept.get(log);
    const timeline = work?.timeline ?? new GrowingTimeline(log, this.cutting.splitBy);
    timeline.update();
    if (work?.edition !== timeline.edition || work.past !== past) {
      const cutter = new Cutter(this.cutting, past);
      work = { timeline, edition: timeline.edition, past, cutter, builders: new Map() };
      this.kept.set(log, work);
    }
    return { timeline, spans: work.cutter.spans(timeline.timed), builders: work.builders };
  }

  forget(log: FactLog): void {
    this.kept.delete(log);
  }

  row(assembly: Assembly, span: Span): readonly number[] {
    const { timeline, builders } = assembly;
    if (!builders) return this.rowBefore(assembly, span, this.closesAt(span.time));
    let builder = builders.get(span);
    if (!builder?.suits(span)) {
      builder = new RowBuilder(this.plan, this.cutting.splitBy, span, this.closesAt(span.time));
      builders.set(span, builder);
    }
    return builder.build(timeline, span);
  }

  /** The row that the facts before this time give. */
  rowBefore({ timeline }: Assembly, span: Span, time: number): readonly number[] {
    return new RowBuilder(this.plan, this.cutting.splitBy, span, time).buildOnce(timeline, span);
  }

  /** Whether a fact with no encounter, of a patient who has stays, reaches none of them. */
  reachesNoStay(fact: TimedFact, stays: readonly (Span | PastEpisode)[]): boolean {
    const { group, encounter } = this.cutting.laneOf(fact);
    if (encounter !== null || fact.variables.length === 0) return false;
    if (!stays.some((stay) => stay.group === group && stay.encounter !== null)) return false;
    const takers = fact.variables.flatMap((index) => this.plan.takers[index]!);
    return !stays.some(({ time, start, last }) =>
      takers.some(({ nearness, from, to }) => {
        const isInRange = fact.time - time >= from && fact.time - time < to;
        return isInRange && (nearness < OWN || (fact.time >= start && fact.time <= last));
      }),
    );
  }
}
