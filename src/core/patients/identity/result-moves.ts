import { compareAuthorities } from "../../../facts/authority.js";
import type { Content } from "../../../facts/fact.js";
import { latest } from "../versions/precedence.js";
import type { ReadableLog } from "./authorities.js";
import { ResultIndex } from "./result-index.js";

/** The size at which the index is first checked for stale entries. */
const FIRST_REVIEW = 65_536;

export interface EditableLog extends ReadableLog {
  replace(facts: readonly Content[]): void;
  mayMention(text: string): boolean;
}

/**
 * Whether the fact claims its result for its patient. A withdrawal does so only if it has a revision, by
 * which the source orders it against another patient's version.
 */
function isClaim({ status, details }: Content): boolean {
  return status !== "withdrawn" || Boolean(details?.revision);
}

/**
 * Whether `fact` is a version of the same result as `other`. A fact of format 1 names no source, so its
 * identifier alone decides.
 */
function isVersionOf(fact: Content, other: Content): boolean {
  const [mine, theirs] = [fact.details, other.details!];
  if (fact.ids[0] !== other.ids[0] || !isClaim(fact)) return false;
  if (!mine) return true;
  const isOtherServer =
    mine.authority && theirs.authority && compareAuthorities(mine.authority, theirs.authority) === "other";
  return mine.source === theirs.source && !isOtherServer;
}

/** A result whose identifier holds across patients stays only with the patient of its latest version. */
export class ResultMoves {
  private index: ResultIndex | null = null;
  private nextReview = FIRST_REVIEW;
  /** Interns patient identifiers, so that the index holds one string for each patient. */
  private readonly names = new WeakMap<EditableLog, string>();

  constructor(
    private readonly logs: ReadonlyMap<string, EditableLog>,
    private readonly resolve: (name: string) => string,
  ) {}

  /** Moves a result that has just been stored to the patient of its latest version. Returns those who lost it. */
  settle(fact: Content, patient: string): readonly string[] | null {
    if (!fact.details?.isMovable || !isClaim(fact)) return null;
    const id = fact.ids[0]!;
    const others = this.currentIndex().add(id, this.shared(patient));
    if (!others) return null;
    const holders = [...new Set([patient, ...others.map(this.resolve)])].filter((name) =>
      this.logs.get(name)?.mayMention(id),
    );
    if (holders.length < 2) return null;
    const versions = holders.map((name) =>
      this.logs
        .get(name)!
        .read()
        .filter((one) => isVersionOf(one, fact)),
    );
    const winner = latest(versions.flat());
    const losers = holders.filter((_, at) => versions[at]!.length > 0 && !versions[at]!.includes(winner));
    for (const name of losers) {
      const log = this.logs.get(name)!;
      log.replace(log.read().filter((one) => !isVersionOf(one, fact)));
      this.index!.remove(id, name);
    }
    return losers;
  }

  private shared(patient: string): string {
    const log = this.logs.get(patient)!;
    if (!this.names.has(log)) this.names.set(log, patient);
    return this.names.get(log)!;
  }

  /** The index is built from the logs, so that it needs no storing, and rebuilt once most of its entries are stale. */
  private currentIndex(): ResultIndex {
    if (this.index && this.index.size < this.nextReview) return this.index;
    let facts = 0;
    for (const log of this.logs.values()) facts += log.count;
    if (!this.index || this.index.size > 2 * facts) {
      this.index = new ResultIndex();
      for (const [patient, log] of this.logs) {
        for (const { ids, details } of log.read()) {
          if (ids.length > 0 && (details?.isMovable ?? true)) this.index.add(ids[0]!, patient);
        }
      }
    }
    this.nextReview = Math.max(FIRST_REVIEW, 2 * this.index.size);
    return this.index;
  }
}
