import type { Content } from "../../../facts/fact.js";
import type { Assembler, Assembly } from "../../episodes/assembler.js";
import type { Span } from "../../episodes/cutting/cutter.js";
import { spanFinder } from "../../episodes/cutting/span-finder.js";
import type { PastEpisode } from "../../episodes/episode.js";
import type { History } from "../../episodes/history/history.js";
import { replacedById } from "../../patients/standing.js";
import { isAmendment } from "../../patients/versions/amendments.js";
import { addTo } from "../../patients/versions/group-by.js";
import type { Departures } from "./departures.js";
import type { WindowReach } from "./window-reach.js";

/**
 * A patient's facts are cleaned at most this many times in an episode's lifetime, so that the cost for each
 * fact stays constant.
 */
const CLEANUPS_PER_LIFETIME = 8;

/**
 * What a cleanup deleted unused: whether some facts never got an anchor, and how many others reached no
 * episode.
 */
export interface CleanupResult {
  readonly lackedAnchor: boolean;
  readonly unplaced: number;
}

const NOTHING: CleanupResult = { lackedAnchor: false, unplaced: 0 };

/** Deletes the facts that no current or future episode can use. */
export class Retention {
  constructor(
    private readonly assembler: Assembler,
    private readonly windowReach: WindowReach,
    private readonly departures: Departures,
    private readonly owns: (group: string | null) => boolean,
  ) {}

  afterDeparture(
    history: History,
    episode: Pick<PastEpisode, "group" | "encounter" | "time">,
    streamTime: number,
  ): void {
    const isOwn = this.assembler.cutting.isExclusive(episode);
    const pause = isOwn ? 0 : this.windowReach.duration(episode.time, streamTime) / CLEANUPS_PER_LIFETIME;
    history.cleanupAt = Math.min(history.cleanupAt, streamTime + pause);
    // Where all of the patient's facts were that episode's, they can be deleted without being read.
    const { hasEncounters, splitBy } = this.assembler.cutting;
    const isOnlyOne =
      history.log.count === 1 || (!hasEncounters && splitBy === undefined && !history.hasTimeless);
    if (!isOwn || !isOnlyOne || history.past.length > 1 || this.windowReach.sharesFacts) return;
    history.log.replace([]);
    history.cleanupAt = history.past.at(-1)!.lateUntil!;
  }

  clean(history: History, streamTime: number): CleanupResult {
    const inUse = history.log.count === 0 ? null : new Set<PastEpisode>();
    history.cleanupAt = Infinity;
    const result = inUse ? this.cleanFacts(history, inUse, streamTime) : NOTHING;
    this.departures.expire(history, inUse, streamTime);
    for (const { lateUntil } of history.past) {
      if (lateUntil !== null && lateUntil > streamTime)
        history.cleanupAt = Math.min(history.cleanupAt, lateUntil);
    }
    return result;
  }

  private cleanFacts(history: History, inUse: Set<PastEpisode>, streamTime: number): CleanupResult {
    const { assembler, windowReach } = this;
    const { cutting } = assembler;
    const facts = history.log.read();
    const assembly = assembler.ofFacts(facts, history.past);
    const spanOf = spanFinder(assembly.spans, cutting);
    const { held, earliest } = this.review(history, assembly.spans, streamTime);
    const dropped = new Set<Content>();
    for (const fact of facts) {
      const span = fact.time === null ? undefined : spanOf(fact, fact.time);
      if (fact.time === null || (span && held.has(span))) continue;
      const reach = windowReach.reach(fact, span !== undefined && cutting.isExclusive(span));
      const open =
        reach < 0 ? Infinity : windowReach.earliestOpen(fact, cutting.laneOf(fact).group, streamTime);
      const usefulUntil = fact.time + reach;
      if (usefulUntil < Math.min(open, earliest)) dropped.add(fact);
      else if (span?.past) inUse.add(span.past);
      if (usefulUntil < open || open === -Infinity) continue;
      const wait = Math.max(usefulUntil - open + 1, (streamTime - open) / CLEANUPS_PER_LIFETIME);
      history.cleanupAt = Math.min(history.cleanupAt, streamTime + wait);
    }
    spareAmended(facts, dropped);
    if (dropped.size === 0) return NOTHING;
    history.log.replace(without(facts, dropped));
    return this.countUnused(history, assembly, dropped, spanOf);
  }

  /** Returns the spans whose facts must stay, and their earliest time. Also updates each past episode's `last`. */
  private review(
    history: History,
    spans: readonly Span[],
    streamTime: number,
  ): { held: Set<Span>; earliest: number } {
    const held = new Set<Span>();
    let earliest = Infinity;
    for (const span of spans) {
      const { past, start, last, time } = span;
      if (past) {
        past.start = Math.min(past.start, start);
        past.last = Math.max(past.last, last);
        const { cutting } = this.assembler;
        const mayGoOnUntil = last + cutting.length + this.windowReach.duration(last, last);
        if (!cutting.isExclusive(past)) past.lateUntil = Math.max(past.lateUntil ?? -Infinity, mayGoOnUntil);
      } else if (this.owns(span.group)) {
        const until = Number.isNaN(time) ? this.windowReach.waitsUntil(last) : Infinity;
        if (until <= streamTime) continue;
        history.cleanupAt = Math.min(history.cleanupAt, until);
        held.add(span);
        earliest = Math.min(earliest, start);
      }
    }
    return { held, earliest };
  }

  private countUnused(
    history: History,
    assembly: Assembly,
    dropped: ReadonlySet<Content>,
    spanOf: ReturnType<typeof spanFinder>,
  ): CleanupResult {
    let [lackedAnchor, unplaced] = [false, 0];
    const known = [...assembly.spans, ...history.past];
    let codesAt: Map<number | null, (string | null)[]> | undefined;
    for (const fact of assembly.timeline.timed) {
      const span = spanOf(fact, fact.time);
      const lacksAnchor = span !== undefined && Number.isNaN(span.time);
      if (
        !lacksAnchor &&
        !(span ? this.cameAfter(span, fact.time) : this.assembler.reachesNoStay(fact, known))
      )
        continue;
      codesAt ??= codesByTime(dropped);
      if (
        !codesAt.get(fact.time)?.includes(fact.code) ||
        !this.owns(this.assembler.cutting.laneOf(fact).group)
      )
        continue;
      if (lacksAnchor) lackedAnchor = true;
      else unplaced++;
    }
    return { lackedAnchor, unplaced };
  }

  private cameAfter(span: Span, time: number): boolean {
    return span.encounter === null && time >= this.windowReach.closesAt(span.time);
  }
}

/** A timeline's facts may be copies of the stored ones, so the two are matched by time and code. */
function codesByTime(facts: Iterable<Content>): Map<number | null, (string | null)[]> {
  const codes = new Map<number | null, (string | null)[]>();
  for (const { time, code } of facts) addTo(codes, time, code);
  return codes;
}

/** Leaves out the dropped facts, and the versions that they replaced, which would otherwise count again. */
function without(facts: readonly Content[], dropped: ReadonlySet<Content>): Content[] {
  if (dropped.size === facts.length) return [];
  const ids = new Set([...dropped].flatMap((fact) => fact.ids));
  const replaced = ids.size > 0 ? replacedById(facts) : null;
  const isOldVersion = (fact: Content): boolean =>
    fact.ids.some((id) => ids.has(id)) && (replaced!.has(fact) || fact.status === "withdrawn");
  return facts.filter((fact) => !dropped.has(fact) && !isOldVersion(fact));
}

/** Keeps an event whose time was corrected: it is stored at its old time, and counts at the new one. */
function spareAmended(facts: readonly Content[], dropped: Set<Content>): void {
  const ids = new Set(
    facts.filter((fact) => isAmendment(fact) && !dropped.has(fact)).flatMap(({ ids }) => ids),
  );
  if (ids.size === 0) return;
  for (const fact of dropped) if (fact.ids.some((id) => ids.has(id))) dropped.delete(fact);
}
