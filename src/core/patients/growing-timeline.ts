import type { Content } from "../../facts/fact.js";
import type { FactLog } from "./fact-log.js";
import { linksOf } from "./standing.js";
import { firstFrom, type TimedFact, type Timeline, timelineOf } from "./timeline.js";
import { addTo } from "./versions/group-by.js";

type FactLink = string | number;

const TIMELESS = -Infinity;

/** Small whole numbers make the leanest keys. A collision costs only the reading of a page. */
function hashOf(link: FactLink): number {
  if (typeof link === "number") return (link % 1_073_741_789) | 0;
  let hash = 0;
  for (let i = 0; i < link.length; i++) hash = Math.imul(hash ^ link.charCodeAt(i), 16_777_619);
  return hash >> 2;
}

function isSame(a: TimedFact, b: TimedFact | undefined): boolean {
  return b !== undefined && JSON.stringify(a) === JSON.stringify(b);
}

/**
 * The timeline of a patient with very many facts, as from a monitor. A new fact is set only beside
 * those that it may replace, so its cost does not grow with the rest.
 */
export class GrowingTimeline implements Timeline {
  timeless: readonly Content[] = [];
  timed: TimedFact[] = [];
  /** Changes whenever `timed` does other than by growing at its end. */
  edition = 0;
  private readonly pagesByLink = new Map<number, number | number[]>();
  private readonly variableLists = new Map<string, readonly number[]>();
  private rewrites = -1;
  private pagesRead = 0;
  private lengthRead = 0;
  /** False once a fact may affect any other. */
  private isLocal = true;

  constructor(
    private readonly log: FactLog,
    private readonly splitBy: string | undefined,
  ) {}

  update(): void {
    const isAnew = this.rewrites !== this.log.rewrites;
    if (isAnew) {
      this.rewrites = this.log.rewrites;
      this.pagesRead = this.lengthRead = 0;
      this.pagesByLink.clear();
      this.isLocal = true;
    }
    const added = this.indexNew();
    if (isAnew) this.replaceAll(added);
    else if (!this.isLocal) this.replaceAll(this.log.read());
    else this.replaceAround(this.linkedTo(added));
  }

  private links(fact: Content): readonly FactLink[] {
    const links = linksOf(fact);
    if (!links) this.isLocal = false;
    return [fact.time ?? TIMELESS, ...(links ?? [])];
  }

  private indexNew(): Content[] {
    const { log, pagesByLink } = this;
    const added: Content[] = [];
    for (let page = this.pagesRead; page <= log.sealed.length; page++) {
      for (const fact of log.readPage(page, page === this.pagesRead ? this.lengthRead : 0)) {
        added.push(fact);
        for (const hash of this.links(fact).map(hashOf)) {
          const pages = pagesByLink.get(hash) ?? page;
          if (typeof pages === "number") pagesByLink.set(hash, pages === page ? page : [pages, page]);
          else if (pages.at(-1) !== page) pages.push(page);
        }
      }
    }
    this.pagesRead = log.sealed.length;
    this.lengthRead = log.open.length;
    return added;
  }

  /** Every stored fact that shares a link with these, or with one that does. */
  private linkedTo(added: readonly Content[]): Content[] {
    const linked = new Set<Content>();
    const read = new Set<number>();
    const byLink = new Map<FactLink, Content[]>();
    // A set that grows while it is walked is walked to its end.
    const links = new Set(added.flatMap((fact) => this.links(fact)));
    for (const link of links) {
      for (const page of [this.pagesByLink.get(hashOf(link))!].flat()) {
        if (read.has(page)) continue;
        read.add(page);
        for (const fact of this.log.readPage(page)) {
          for (const own of this.links(fact)) addTo(byLink, own, fact);
        }
      }
      for (const fact of byLink.get(link)!) {
        if (linked.has(fact)) continue;
        linked.add(fact);
        for (const further of this.links(fact)) links.add(further);
      }
    }
    return [...linked];
  }

  private replaceAll(facts: readonly Content[]): void {
    const { timeless, timed } = timelineOf(facts, this.splitBy);
    this.timeless = timeless;
    this.timed = timed.map((fact) => this.lean(fact));
    this.edition++;
  }

  private replaceAround(facts: readonly Content[]): void {
    const { timeless, timed } = timelineOf(facts, this.splitBy);
    let next = 0;
    for (const time of Float64Array.from(new Set(facts.map(({ time }) => time ?? TIMELESS))).sort()) {
      const now: TimedFact[] = [];
      while (timed[next]?.time === time) now.push(this.lean(timed[next++]!));
      if (time === TIMELESS) this.timeless = timeless;
      else this.replaceAt(time, now);
    }
  }

  private replaceAt(time: number, now: readonly TimedFact[]): void {
    const { timed } = this;
    const start = firstFrom(timed, time);
    let end = start;
    let isKept = true;
    for (; timed[end]?.time === time; end++) isKept &&= isSame(timed[end]!, now[end - start]);
    if (isKept && now.length === end - start) return;
    if (!isKept || end < timed.length) this.edition++;
    timed.splice(start, end - start, ...now);
  }

  private lean({ time, encounter, labels, code, variables, values }: TimedFact): TimedFact {
    const key = variables.join();
    if (!this.variableLists.has(key)) this.variableLists.set(key, variables);
    return { time, encounter, labels, code, variables: this.variableLists.get(key)!, values: values.slice() };
  }
}
