import { groupOf } from "../../../facts/route.js";
import type { Revisions } from "../../patients/growing-timeline.js";
import type { TimedFact } from "../../patients/timeline.js";
import { isSameLane, type Lane, type PastEpisode } from "../episode.js";
import type { EpisodeRule } from "./episode-rule.js";

/**
 * The stretch of a timeline that makes one episode. It owns the facts of its lane from `start` up to `end`.
 */
export interface Span extends Lane {
  /** The episode's time; NaN until its anchor has come. */
  time: number;
  start: number;
  end: number;
  /** The time of its last fact. */
  last: number;
  readonly past: PastEpisode | null;
  /** Set on the first span of a lane, which also takes the facts before its time. */
  readonly isFirst?: true;
}

/** A patient's spans in one group. */
interface GroupSpans {
  readonly group: string | null;
  stays: Map<string, Span> | null;
  /** The spans of the facts with no encounter. They make episodes only for a patient who has no stay. */
  loose: Span[];
  /** Past episodes that the facts have not reached yet, latest first. */
  readonly awaited: PastEpisode[];
  readonly looseAnchors: number[];
}

/** Cuts one patient's timeline into spans. Past episodes keep their place, though their facts may be gone. */
export class Cutter {
  private groups: readonly GroupSpans[] = [];
  /** Copies of stays that take their time from an anchor with no encounter. */
  private anchoredStays: Map<Span, Span> | null = null;
  /** The facts up to this time have been cut. */
  private readTo = -Infinity;

  constructor(
    private readonly cutting: EpisodeRule,
    private readonly past: readonly PastEpisode[],
  ) {}

  /** Returns the spans. A later call cuts only the facts that have been appended since. */
  spans(timed: readonly TimedFact[]): Span[] {
    let next = timed.length;
    while (next > 0 && timed[next - 1]!.time > this.readTo) next--;
    for (; next < timed.length; next++) {
      const fact = timed[next]!;
      this.readTo = fact.time;
      const group = groupOf(fact.labels, this.cutting.splitBy);
      if (group === null && this.cutting.splitBy !== undefined) continue;
      const inGroup = this.spansOf(group);
      const span = fact.encounter === null ? this.looseSpan(inGroup, fact) : this.stay(inGroup, fact);
      span.last = Math.max(span.last, fact.time);
      if (Number.isNaN(span.time) && this.cutting.anchors(fact)) span.time = fact.time;
    }
    const only = this.groups[0];
    if (this.groups.length === 1 && !only!.stays) return only!.loose;
    return this.groups.flatMap(({ stays, loose, looseAnchors }) =>
      stays ? Array.from(stays.values(), (stay) => this.anchored(stay, looseAnchors)) : loose,
    );
  }

  /** Whether the spans still hold after these changes to facts that have been cut already. */
  absorbs({ added, removed }: Revisions, spans: readonly Span[]): boolean {
    const { cutting } = this;
    const isInside = (fact: TimedFact, margin: number): boolean =>
      !(cutting.hasAnchor && cutting.anchors(fact)) &&
      spans.some(
        (span) =>
          isSameLane(span, cutting.laneOf(fact)) &&
          fact.time >= span.start + margin &&
          fact.time <= span.last - margin,
      );
    const isAlike = (a: TimedFact, b: TimedFact): boolean =>
      a.time === b.time &&
      isSameLane(cutting.laneOf(a), cutting.laneOf(b)) &&
      cutting.anchors(a) === cutting.anchors(b);
    // Facts with no encounter make no span for a patient who has stays.
    const isBetweenStays = (fact: TimedFact): boolean =>
      fact.encounter === null &&
      !(cutting.hasAnchor && cutting.anchors(fact)) &&
      this.groups.some(({ group, stays }) => stays && group === cutting.laneOf(fact).group);
    return (
      added.every(
        (fact) =>
          fact.time > this.readTo ||
          removed.some((old) => isAlike(old, fact)) ||
          isInside(fact, 0) ||
          isBetweenStays(fact),
      ) &&
      removed.every(
        (fact) =>
          added.some((now) => isAlike(now, fact)) ||
          (cutting.kind !== "gap" && isInside(fact, 1)) ||
          isBetweenStays(fact),
      )
    );
  }

  private spansOf(group: string | null): GroupSpans {
    for (const inGroup of this.groups) if (inGroup.group === group) return inGroup;
    const inGroup: GroupSpans = { group, stays: null, loose: [], awaited: [], looseAnchors: [] };
    for (const episode of this.past) {
      if (episode.group !== group) continue;
      if (episode.encounter !== null) inGroup.stays ??= new Map();
      if (this.cutting.recurs(episode)) inGroup.awaited.push(episode);
    }
    if (inGroup.awaited.length > 1) inGroup.awaited.sort((a, b) => b.time - a.time || 0);
    this.groups = this.groups.length === 0 ? [inGroup] : [...this.groups, inGroup];
    return inGroup;
  }

  private stay(inGroup: GroupSpans, { encounter, time }: TimedFact): Span {
    inGroup.stays ??= new Map();
    let span = inGroup.stays.get(encounter!);
    if (!span) {
      span = this.firstSpan({ group: inGroup.group, encounter }, time);
      inGroup.stays.set(encounter!, span);
    }
    return span;
  }

  private looseSpan(inGroup: GroupSpans, fact: TimedFact): Span {
    const { cutting } = this;
    const { group, loose, awaited } = inGroup;
    if (cutting.hasEncounters && cutting.anchors(fact)) inGroup.looseAnchors.push(fact.time);
    while (awaited.length > 0 && awaited.at(-1)!.time <= fact.time) {
      const past = awaited.pop()!;
      appendSpan(loose, {
        group,
        encounter: null,
        time: past.time,
        start: past.time,
        end: Infinity,
        last: past.last,
        past,
      });
    }
    const current = loose.at(-1);
    const { time } = fact;
    if (!current) inGroup.loose = [this.firstSpan({ group, encounter: null }, time)];
    else if (cutting.startsNext(fact, time, current))
      appendSpan(loose, { group, encounter: null, time, start: time, end: Infinity, last: time, past: null });
    return inGroup.loose.at(-1)!;
  }

  /** A stay with no anchor of its own takes one that has no encounter and falls within it. */
  private anchored(stay: Span, looseAnchors: readonly number[]): Span {
    if (!Number.isNaN(stay.time)) return stay;
    const time = looseAnchors.find((at) => at >= stay.start && at <= stay.last);
    if (time === undefined) return stay;
    this.anchoredStays ??= new Map();
    const anchored = Object.assign(this.anchoredStays.get(stay) ?? {}, stay, { time });
    this.anchoredStays.set(stay, anchored);
    return anchored;
  }

  /** Starts the first span of a lane. */
  private firstSpan(lane: Lane, start: number): Span {
    const isOver = (episode: PastEpisode): boolean => isSameLane(episode, lane) && episode.lateUntil !== null;
    const past = this.cutting.recurs(lane) ? null : (this.past.find(isOver) ?? null);
    const { group, encounter } = lane;
    return {
      group,
      encounter,
      time: past?.time ?? Number.NaN,
      start,
      end: Infinity,
      last: start,
      past,
      isFirst: true,
    };
  }
}

/** Ends the last span where `next` starts, and appends `next`. A last span that has no anchor is dropped. */
function appendSpan(spans: Span[], next: Span): void {
  const current = spans.at(-1);
  if (current && Number.isNaN(current.time)) spans.pop();
  else if (current) current.end = next.start;
  spans.push(next);
}
