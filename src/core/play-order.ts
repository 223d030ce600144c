import { type Fact, knownAt } from "../facts/fact.js";

/**
 * Orders an input's facts for replay, by when each became known. Call `note` for the facts in the order of
 * their messages.
 */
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

  /**
   * When the fact is played. An erasure follows all earlier facts, and so does a merge of an erased patient.
   * A fact with no time is played first.
   */
  timeOf(fact: Fact): number {
    if (fact.kind === "measurement")
      return knownAt(fact) ?? (fact.status === "withdrawn" ? fact.known : null) ?? -Infinity;
    return (fact.kind === "deletion" ? fact.known : this.places.get(fact.position)) ?? -Infinity;
  }

  compare(a: Fact, b: Fact): number {
    return this.timeOf(a) - this.timeOf(b) || 0;
  }
}
