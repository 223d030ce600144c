import type { Content } from "../../facts/fact.js";
import type { Delays } from "./delays.js";
import type { FactLog } from "./fact-log.js";
import type { KnownVersion } from "./known-versions.js";
import { LinkIndex, NO_TIME } from "./link-index.js";
import { reachOf } from "./standing.js";
import { firstFrom, type TimedFact, type Timeline, timelineOf } from "./timeline.js";

/** What an update did to the current facts at or before the last time that the timeline had. */
export interface Revisions {
  readonly added: TimedFact[];
  readonly removed: TimedFact[];
}

/** Replaces the facts at this time with `now`, and returns the replaced ones. */
function replaceAt(facts: TimedFact[], time: number, now: readonly TimedFact[]): TimedFact[] {
  const start = firstFrom(facts, time);
  let end = start;
  while (facts[end]?.time === time) end++;
  return facts.splice(start, end - start, ...now);
}

function factsAt(facts: readonly TimedFact[], time: number): readonly TimedFact[] {
  return facts.slice(firstFrom(facts, time), firstFrom(facts, time + 1)).filter((fact) => fact.time === time);
}

/** A timeline that follows a patient's log. The cost of a new fact does not grow with the number of earlier ones. */
export class GrowingTimeline implements Timeline {
  timeless: readonly Content[] = [];
  timed: TimedFact[] = [];
  timelessVersions: readonly KnownVersion[] = [];
  versions: TimedFact[] = [];
  firstReplaced = Infinity;
  lastKnown = -Infinity;
  readonly changes: number[] = [];
  /** The latest fact time that the timeline has held since it was last rebuilt. */
  private lastTime = NO_TIME;
  private index: LinkIndex;
  private rewrites = -1;
  /** The codes under which a fact may replace any other, and whether some fact may do so under every code. */
  private readonly amendedCodes = new Set<string | null>();
  private isAllLinked = false;

  constructor(
    private readonly log: FactLog,
    private readonly splitBy: string | undefined,
    private readonly delays: Delays,
  ) {
    this.index = new LinkIndex(log);
  }

  /** Takes in the log's new facts. Returns null if the timeline had to be built again. */
  update(): Revisions | null {
    const isRewritten = this.rewrites !== this.log.rewrites;
    if (isRewritten) {
      this.rewrites = this.log.rewrites;
      this.index = new LinkIndex(this.log);
      this.amendedCodes.clear();
      this.isAllLinked = false;
    }
    const { added, areLinked } = this.index.readNew();
    for (const fact of added) {
      const reach = reachOf(fact);
      if (reach === "code") this.amendedCodes.add(fact.code);
      this.isAllLinked ||= reach === "all";
    }
    if (isRewritten) return this.replaceAll(added);
    if (added.length === 0) return { added: [], removed: [] };
    if (this.isAllLinked) return this.replaceAll(this.log.read());
    const linked = areLinked ? this.index.linkedTo(added) : added;
    if (linked.some(({ code }) => this.amendedCodes.has(code))) return this.replaceAll(this.log.read());
    return this.replaceAround(linked);
  }

  private replaceAll(facts: readonly Content[]): null {
    const whole = this.compactTimelineOf(facts);
    this.timeless = whole.timeless;
    this.timelessVersions = whole.timelessVersions;
    this.timed = whole.timed.slice();
    this.versions = whole.versions.slice();
    this.lastTime = Math.max(this.timed.at(-1)?.time ?? NO_TIME, this.versions.at(-1)?.time ?? NO_TIME);
    this.firstReplaced = whole.firstReplaced;
    this.lastKnown = whole.lastKnown;
    this.changes.push(-Infinity);
    return null;
  }

  private replaceAround(facts: readonly Content[]): Revisions {
    const part = this.compactTimelineOf(facts);
    const revisions: Revisions = { added: [], removed: [] };
    const last = this.lastTime;
    const times = facts.map(({ time }) => time ?? NO_TIME);
    this.lastTime = Math.max(last, part.timed.at(-1)?.time ?? last, part.versions.at(-1)?.time ?? last);
    this.firstReplaced = Math.min(this.firstReplaced, part.firstReplaced);
    this.lastKnown = Math.max(this.lastKnown, part.lastKnown);
    this.changes.push(
      times.reduce((least, time) => (time === NO_TIME ? least : Math.min(least, time)), Infinity),
    );
    for (const time of new Set(times.filter((one) => one <= last))) {
      if (time === NO_TIME) {
        this.timeless = part.timeless;
        this.timelessVersions = part.timelessVersions;
        continue;
      }
      const now = factsAt(part.timed, time);
      revisions.added.push(...now);
      revisions.removed.push(...replaceAt(this.timed, time, now));
      replaceAt(this.versions, time, factsAt(part.versions, time));
    }
    for (const fact of part.timed) if (fact.time > last) this.timed.push(fact);
    for (const fact of part.versions) if (fact.time > last) this.versions.push(fact);
    return revisions;
  }

  private compactTimelineOf(facts: readonly Content[]): Timeline {
    const timeline = timelineOf(facts, this.splitBy, this.delays);
    const timed = timeline.timed.map(rowFieldsOf);
    const versions = timeline.versions === timeline.timed ? timed : timeline.versions.map(rowFieldsOf);
    return { ...timeline, timed, versions };
  }
}

/** A copy without the identifiers and details, which take most of a fact's memory. */
function rowFieldsOf(fact: TimedFact): TimedFact {
  const {
    time,
    encounter,
    labels,
    code,
    variables,
    values,
    known,
    dateOnly,
    position,
    replacedAt,
    isRetracted,
  } = fact;
  return {
    time,
    encounter,
    labels,
    code,
    variables,
    values,
    known,
    dateOnly,
    position,
    replacedAt,
    isRetracted,
  };
}
