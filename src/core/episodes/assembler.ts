import type { Content } from "../../facts/fact.js";
import type { FactLog } from "../patients/fact-log.js";
import { type TimedFact, type Timeline, timelineOf } from "../patients/timeline.js";
import { AssemblyCache, EpisodeBuilders } from "./assembly-cache.js";
import { Cutter, type Span } from "./cutting/cutter.js";
import type { EpisodeRule } from "./cutting/episode-rule.js";
import type { PastEpisode, Row } from "./episode.js";
import { Landmarks } from "./landmarks.js";
import { RowBuilder, type RowView } from "./row-builder.js";
import type { RowPlan } from "./row-plan.js";
import { isEpisodeKnown } from "./rows/episode-known.js";
import { countLateValues } from "./rows/late-values.js";
import { OWN } from "./rows/selection.js";

/**
 * Below this many facts, in a cohort with one row an episode, decoding the log again is cheaper than caching
 * it.
 */
export const FACTS_WORTH_KEEPING = 1000;

/** One patient's facts, cut into spans. It is valid until that patient is assembled again. */
export interface Assembly {
  readonly timeline: Timeline;
  readonly spans: readonly Span[];
  /** The latest time at which any of its facts became known, delays included. */
  readonly lastKnown: number;
  readonly kept: AssemblyCache | null;
}

/** Turns a patient's facts into spans and rows, whatever their order and however often each came. */
export class Assembler {
  private readonly kept = new WeakMap<FactLog, AssemblyCache>();
  /** The row builder for episodes that have no cached one. */
  private readonly builder: RowBuilder;
  private readonly scratch: { row: number[]; outcome: number[] };

  constructor(
    readonly cutting: EpisodeRule,
    readonly plan: RowPlan,
    /** When an episode of this time takes no more facts. Repeated rows ignore it. */
    private readonly closesAt: (time: number) => number = () => Infinity,
  ) {
    this.builder = new RowBuilder(plan, cutting);
    this.scratch = { row: plan.emptyRow.slice(), outcome: plan.emptyRow.slice() };
  }

  ofFacts(facts: readonly Content[], past: readonly PastEpisode[]): Assembly {
    const timeline = timelineOf(facts, this.cutting.splitBy, this.plan.delays);
    const spans = new Cutter(this.cutting, past).spans(timeline.timed);
    return { timeline, spans, lastKnown: timeline.lastKnown, kept: null };
  }

  /**
   * Assembles a patient's log. For a long log, and for any log in a repeated cohort, the work is cached until
   * `forget` and only updated. The cache compares `past` by identity, so pass a new array whenever it has
   * changed.
   */
  ofLog(log: FactLog, past: readonly PastEpisode[]): Assembly {
    if (log.count < (this.plan.every === null ? FACTS_WORTH_KEEPING : 1)) {
      this.forget(log);
      return this.ofFacts(log.read(), past);
    }
    let kept = this.kept.get(log);
    if (!kept) {
      kept = new AssemblyCache(this.plan, this.cutting, log);
      this.kept.set(log, kept);
    }
    kept.update(past);
    return { timeline: kept.timeline, spans: kept.spans, lastKnown: kept.timeline.lastKnown, kept };
  }

  /** Frees the work that `ofLog` has kept. */
  forget(log: FactLog): void {
    this.kept.delete(log);
  }

  /**
   * The row for the fit: closed variables as they were known before the row closed, and the others from all
   * known facts. With cached work, it returns the same array for as long as the values stay the same.
   */
  row({ timeline, kept }: Assembly, span: Span): Row {
    const builders = kept?.buildersOf(span);
    const row = this.build(builders?.now, timeline, span, Infinity);
    if (!builders) return row;
    if (!builders.row?.every((value, slot) => Object.is(value, row[slot]))) builders.row = row;
    return builders.row;
  }

  /** The whole row from only what was known before this time. Null if the episode itself was not known then. */
  rowKnownAt(assembly: Assembly, span: Span, time: number): Row | null {
    if (!this.isKnownBefore(assembly, span, time)) return null;
    return this.build(assembly.kept?.buildersOf(span).earlier, assembly.timeline, span, time);
  }

  isKnownBefore({ timeline }: Assembly, span: Span, time: number): boolean {
    return isEpisodeKnown(timeline, span, time, this.cutting, this.plan.delays);
  }

  /** The rows of an episode in a repeated cohort, with their outcomes by what was known before the given time. */
  landmarks(assembly: Assembly, span: Span, knownBefore = Infinity): Landmarks {
    const { plan, cutting } = this;
    const builders = assembly.kept?.buildersOf(span) ?? new EpisodeBuilders(plan, cutting, span);
    const isKnownBefore = (time: number): boolean => this.isKnownBefore(assembly, span, time);
    return new Landmarks(plan, builders, assembly.timeline, span, knownBefore, isKnownBefore, this.scratch);
  }

  /** By the variable's index: how many of the episode's values became known too late for a row that had closed. */
  lateValues(assembly: Assembly, span: Span): Map<number, number> {
    const { close, every } = this.plan;
    if (close === null) return new Map();
    const lastClose = every === null ? Math.max(close, 1) : every * this.landmarks(assembly, span).count;
    if (every === null && assembly.lastKnown < span.time + lastClose) return new Map();
    return countLateValues(this.plan, assembly.timeline, span, this.cutting.splitBy, lastClose);
  }

  /** Whether a fact with no encounter, of a patient who has stays, reaches none of them. */
  reachesNoStay(fact: TimedFact, stays: readonly (Span | PastEpisode)[]): boolean {
    const { group, encounter } = this.cutting.laneOf(fact);
    if (encounter !== null || fact.variables.length === 0) return false;
    if (!stays.some((stay) => stay.group === group && stay.encounter !== null)) return false;
    const { closed, open } = this.plan;
    const selections = fact.variables.flatMap((index) => [
      ...closed.byVariable[index]!,
      ...open.byVariable[index]!,
    ]);
    return !stays.some(({ time, start, last }) =>
      selections.some(({ nearness, from, to }) => {
        const isInRange = fact.time - time >= from && fact.time - time < to;
        return isInRange && (nearness < OWN || (fact.time >= start && fact.time <= last));
      }),
    );
  }

  private build(
    builder: RowBuilder | undefined,
    timeline: Timeline,
    span: Span,
    knownBefore: number,
  ): number[] {
    const view: RowView = {
      moment: 0,
      knownBefore,
      correctedBefore: knownBefore,
      datedBefore: this.closesAt(span.time),
    };
    return (builder ?? this.builder.reset()).build(this.plan.emptyRow.slice(), timeline, span, view);
  }
}
