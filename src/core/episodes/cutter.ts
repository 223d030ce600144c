import { groupOf } from "../../facts/route.js";
import type { Revisions } from "../patients/growing-timeline.js";
import type { TimedFact } from "../patients/timeline.js";
import type { Cutting } from "./cutting.js";
import { isSameLane, type Lane, type PastEpisode } from "./episode.js";

/** The facts of one episode. Those of its lane from `start` up to `end` are its own. */
export interface Span extends Lane {
  /** NaN while its anchor has not come. */
  time: number;
  start: number;
  end: number;
  /** The time of its last fact. */
  last: number;
  readonly past: PastEpisode | null;
  /** Set on the first of its lane, which also takes the facts before its time. */
  readonly isFirst?: true;
}

/** A patient's spans in one group. */
interface Course {
  readonly group: string | null;
  stays: Map<string, Span> | null;
  /** Of the facts with no encounter. They make episodes only for a patient who has no stay. */
  loose: Span[];
  /** Past episodes that the facts have not reached yet, latest first. */
  readonly awaited: PastEpisode[];
  readonly looseAnchors: number[];
}

/** Cuts one patient's timeline into spans. Past episodes keep their place, though their facts may be gone. */
export class Cutter {
  private courses: readonly Course[] = [];
  /** A span is one object from call to call, since the work on its row is kept under it. */
  private standIns: Map<Span, Span> | null = null;
  /** The facts up to this time have been cut. */
  private readTo = -Infinity;

  constructor(
    private readonly cutting: Cutting,
    private readonly past: readonly PastEpisode[],
  ) {}

  /** It may be called again once the timeline has grown at its end. */
  spans(timed: readonly TimedFact[]): Span[] {
    let next = timed.length;
    while (next > 0 && timed[next - 1]!.time > this.readTo) next--;
    for (; next < timed.length; next++) {
      const fact = timed[next]!;
      this.readTo = fact.time;
      const group = groupOf(fact.labels, this.cutting.splitBy);
      if (group === null && this.cutting.splitBy !== undefined) continue;
      const course = this.courseOf(group);
      const span = fact.encounter === null ? this.looseSpan(course, fact) : this.stay(course, fact);
      span.last = Math.max(span.last, fact.time);
      if (Number.isNaN(span.time) && this.cutting.anchors(fact)) span.time = fact.time;
    }
    const only = this.courses[0];
    if (this.courses.length === 1 && !only!.stays) return only!.loose;
    return this.courses.flatMap(({ stays, loose, looseAnchors }) =>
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
      this.courses.some(({ group, stays }) => stays && group === cutting.laneOf(fact).group);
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

  private courseOf(group: string | null): Course {
    for (const course of this.courses) if (course.group === group) return course;
    const course: Course = { group, stays: null, loose: [], awaited: [], looseAnchors: [] };
    for (const episode of this.past) {
      if (episode.group !== group) continue;
      if (episode.encounter !== null) course.stays ??= new Map();
      if (this.cutting.recurs(episode)) course.awaited.push(episode);
    }
    if (course.awaited.length > 1) course.awaited.sort((a, b) => b.time - a.time || 0);
    this.courses = this.courses.length === 0 ? [course] : [...this.courses, course];
    return course;
  }

  private stay(course: Course, { encounter, time }: TimedFact): Span {
    course.stays ??= new Map();
    let span = course.stays.get(encounter!);
    if (!span) {
      span = this.onlySpan({ group: course.group, encounter }, time);
      course.stays.set(encounter!, span);
    }
    return span;
  }

  private looseSpan(course: Course, fact: TimedFact): Span {
    const { cutting } = this;
    const { group, loose, awaited } = course;
    if (cutting.hasEncounters && cutting.anchors(fact)) course.looseAnchors.push(fact.time);
    while (awaited.length > 0 && awaited.at(-1)!.time <= fact.time) {
      const past = awaited.pop()!;
      follow(loose, {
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
    if (!current) course.loose = [this.onlySpan({ group, encounter: null }, time)];
    else if (cutting.startsNext(fact, time, current))
      follow(loose, { group, encounter: null, time, start: time, end: Infinity, last: time, past: null });
    return course.loose.at(-1)!;
  }

  /** A stay with no anchor of its own takes one that has no encounter and falls within it. */
  private anchored(stay: Span, looseAnchors: readonly number[]): Span {
    if (!Number.isNaN(stay.time)) return stay;
    const time = looseAnchors.find((at) => at >= stay.start && at <= stay.last);
    if (time === undefined) return stay;
    this.standIns ??= new Map();
    const standIn = Object.assign(this.standIns.get(stay) ?? {}, stay, { time });
    this.standIns.set(stay, standIn);
    return standIn;
  }

  /** The first of its lane. */
  private onlySpan(lane: Lane, start: number): Span {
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

function follow(spans: Span[], next: Span): void {
  const current = spans.at(-1);
  if (current && Number.isNaN(current.time)) spans.pop();
  else if (current) current.end = next.start;
  spans.push(next);
}
