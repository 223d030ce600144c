import type { Content } from "../../facts/fact.js";
import type { FactLog } from "./fact-log.js";
import { type FactLink, linksOf } from "./standing.js";
import { addTo } from "./versions/group-by.js";

/** The link that all timeless facts share. */
export const NO_TIME = -Infinity;

/**
 * Hashes a link to a small integer, the cheapest kind of Map key. A collision only costs reading an extra
 * page.
 */
function hashOf(link: FactLink): number {
  if (typeof link === "number") return (link % 1_073_741_789) | 0;
  let hash = 0;
  for (let i = 0; i < link.length; i++) hash = Math.imul(hash ^ link.charCodeAt(i), 16_777_619);
  return hash >> 2;
}

function allLinksOf(fact: Content): readonly FactLink[] {
  return fact.time === null ? [NO_TIME, ...linksOf(fact)] : linksOf(fact);
}

/** Finds the stored facts that a new one may replace, without unpacking the rest of the log. */
export class LinkIndex {
  private readonly pagesByLink = new Map<number, number | number[]>();
  private pagesRead = 0;
  private lengthRead = 0;

  constructor(private readonly log: FactLog) {}

  /** Indexes the facts appended since the last call. `areLinked` says whether any may share a link with an earlier one. */
  readNew(): { added: Content[]; areLinked: boolean } {
    const { log } = this;
    const added: Content[] = [];
    const entries: number[] = [];
    for (let page = this.pagesRead; page <= log.sealed.length; page++) {
      for (const fact of log.readPage(page, page === this.pagesRead ? this.lengthRead : 0)) {
        added.push(fact);
        for (const link of allLinksOf(fact)) entries.push(hashOf(link), page);
      }
    }
    let areLinked = false;
    for (let i = 0; i < entries.length; i += 2) areLinked ||= this.pagesByLink.has(entries[i]!);
    for (let i = 0; i < entries.length; i += 2) this.add(entries[i]!, entries[i + 1]!);
    this.pagesRead = log.sealed.length;
    this.lengthRead = log.open.length;
    return { added, areLinked };
  }

  /** Every stored fact that shares a link with these, or with one that does. */
  linkedTo(facts: readonly Content[]): Content[] {
    const linked = new Set<Content>();
    const read = new Set<number>();
    const byLink = new Map<FactLink, Content[]>();
    // Iterating a Set also visits the items that are added meanwhile.
    const links = new Set(facts.flatMap(allLinksOf));
    for (const link of links) {
      for (const page of [this.pagesByLink.get(hashOf(link))!].flat()) {
        if (read.has(page)) continue;
        read.add(page);
        for (const fact of this.log.readPage(page)) {
          for (const own of allLinksOf(fact)) addTo(byLink, own, fact);
        }
      }
      for (const fact of byLink.get(link)!) {
        if (linked.has(fact)) continue;
        linked.add(fact);
        for (const further of allLinksOf(fact)) links.add(further);
      }
    }
    return [...linked];
  }

  private add(hash: number, page: number): void {
    const pages = this.pagesByLink.get(hash) ?? page;
    if (typeof pages === "number") this.pagesByLink.set(hash, pages === page ? page : [pages, page]);
    else if (pages.at(-1) !== page) pages.push(page);
  }
}
