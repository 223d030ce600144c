import { type Fact, knownAt } from "../facts/fact.js";

/** When each fact of an input is played: when it became known. Facts must be noted in the order of their messages. */
export class PlayOrder {
  /** The latest time at which any fact happened. */
  latest = -Infinity;
  private lastPlayed = -Infinity;
  /** By position, the time at which an erasure or a merge is played. */
  private readonly places = new Map<number, number>();
  private readonly erased = new Set<string>();

  note(fact: Fact): void {
    if (fact.kind === "erasure") this.erased.add(fact.patient);
    const keepsPlace = fact.kind === "erasure" || (fact.kind === "merge" && this.erased.has(fact.patient));
    if (keepsPlace) this.places.set(fact.position, this.lastPlayed);
    this.lastPlayed = Math.max(this.lastPlayed, this.timeOf(fact));
    if (fact.kind === "measurement") this.latest = Math.max(this.latest, fact.time ?? -Infinity);
  }

  /** An erasure follows all that came before it, and so does a merge of someone erased. What has no time holds from the start. */
  timeOf(fact: Fact): number {
    if (fact.kind === "measurement")
      return knownAt(fact) ?? (fact.status === "withdrawn" ? fact.known : null) ?? -Infinity;
    return (fact.kind === "deletion" ? fact.known : this.places.get(fact.position)) ?? -Infinity;
  }

  compare(a: Fact, b: Fact): number {
    return this.timeOf(a) - this.timeOf(b) || 0;
  }
}
