import type { FactCodec } from "../../facts/codec.js";
import type { Content } from "../../facts/fact.js";
import { withoutRepeats } from "./standing.js";

const PAGE_BYTES = 4096;
const COMPACTION_SLACK = 8;
const NO_PAGES: readonly string[] = [];

/** One patient's facts, packed in pages. A full page is stored once, so a new result rewrites only the last. */
export class FactLog<Owner = unknown> {
  /** The cohort's record of the patient. Keeping it here saves a second map by identifier. */
  owner: Owner | null = null;
  /** Whether the log is in the store's list of changed logs. */
  isTouched = false;
  sealed: readonly string[] = NO_PAGES;
  open = "";
  count = 0;
  /** How many sealed pages the state topic holds, and how many of those are up to date. */
  storedPages = 0;
  unchangedPages = 0;
  /** Counts the changes other than an append. */
  rewrites = 0;
  private countWhenCompacted = 0;

  constructor(
    private readonly codec: FactCodec,
    readonly patient = "",
  ) {}

  append(fact: Content): void {
    if (this.open.length >= PAGE_BYTES) {
      // The round trip through a buffer flattens the concatenated string.
      this.sealed = this.sealed.concat(Buffer.from(this.open, "latin1").toString("latin1"));
      this.open = "";
    }
    this.open += this.codec.pack(fact);
    this.count++;
  }

  read(): Content[] {
    const facts: Content[] = [];
    for (const page of this.sealed) this.codec.unpack(page, facts);
    if (this.open) this.codec.unpack(this.open, facts);
    return facts;
  }

  /** Unpacks one page from a byte offset. Pages keep their numbers until the next rewrite, and the open one is last. */
  readPage(number: number, from = 0): Content[] {
    const facts: Content[] = [];
    this.codec.unpack((this.sealed[number] ?? this.open).slice(from), facts);
    return facts;
  }

  replace(facts: readonly Content[]): void {
    this.rewrites++;
    this.sealed = NO_PAGES;
    this.open = "";
    this.count = this.unchangedPages = 0;
    for (const fact of facts) this.append(fact);
    this.countWhenCompacted = Math.min(this.countWhenCompacted, this.count);
  }

  /** Compacts once most facts are replaced and the log has doubled, so that the cost for each fact stays constant. */
  compactIfDue(standing: number): void {
    if (this.count >= 2 * Math.max(this.countWhenCompacted, standing) + COMPACTION_SLACK) this.compact();
  }

  compact(): void {
    if (this.count === this.countWhenCompacted) return;
    const facts = withoutRepeats(this.read());
    if (facts.length < this.count) this.replace(facts);
    this.countWhenCompacted = this.count;
  }

  /** Searches the packed bytes for a text, which is quicker than unpacking. It may give false positives. */
  mayMention(text: string): boolean {
    const packed = Buffer.from(text).toString("latin1");
    return this.open.includes(packed) || this.sealed.some((page) => page.includes(packed));
  }
}
