import type { Content } from "../../../facts/fact.js";
import { REST_OF_DAY_MS } from "../../patients/delays.js";
import type { Replacement } from "../../patients/known-versions.js";
import type { TimedFact } from "../../patients/timeline.js";
import type { Selection } from "./selection.js";

/** When a value became known to an episode of this time. */
export function valueKnownAt(fact: TimedFact, { delay, isSought }: Selection, episodeTime: number): number {
  const { time, known = null, dateOnly } = fact;
  if (known !== null) return Math.max(time, known);
  // A value with only a date may be from the end of that day, so it is known only then. An outcome is exempt,
  // so that it is not missed.
  return time + delay + (dateOnly && !isSought && time !== episodeTime ? REST_OF_DAY_MS : 0);
}

/**
 * Decides which versions of facts were known before a cutoff, and tracks the facts for which another cutoff
 * may change that.
 */
export class Visibility {
  cutoff = -Infinity;
  /** Corrections with no time of issue count if they are dated before this. */
  private correctedBefore = -Infinity;
  /** Facts that a later cutoff will show or hide, and the earliest such cutoff. */
  private pending: { readonly time: number; readonly changesAt: number }[] = [];
  private nextChange = Infinity;
  private longestLag = 0;
  private firstRetracted = Infinity;

  /** Moves the cutoff. Returns the earliest fact time whose visibility may have changed. */
  moveTo(cutoff: number, correctedBefore: number): number {
    let changed = correctedBefore === this.correctedBefore ? Infinity : this.firstRetracted;
    if (cutoff < this.cutoff) changed = Math.min(changed, cutoff - this.longestLag);
    else if (this.nextChange < cutoff)
      for (const { time, changesAt } of this.pending)
        if (changesAt < cutoff && time < changed) changed = time;
    this.cutoff = cutoff;
    this.correctedBefore = correctedBefore;
    return changed;
  }

  /** Forgets the facts from this time on, which are about to be read again. */
  forgetFrom(time: number): void {
    const { pending } = this;
    if (time === -Infinity) this.longestLag = 0;
    if (time <= this.firstRetracted) this.firstRetracted = Infinity;
    if (pending.length === 0) return;
    while (pending.length > 0 && pending.at(-1)!.time >= time) pending.pop();
    this.nextChange = pending.reduce((least, { changesAt }) => Math.min(least, changesAt), Infinity);
  }

  /**
   * Whether a fact that became known at `knownAt` was known, and not yet replaced, at the cutoff. It must be
   * dated before the cutoff.
   */
  shows(fact: TimedFact, knownAt: number): boolean {
    const { time, replacedAt } = fact;
    if (knownAt > time && !this.hasPassed(time, knownAt)) return false;
    if (replacedAt === undefined) return true;
    if (fact.isRetracted) this.firstRetracted = Math.min(this.firstRetracted, time);
    return !this.hasPassed(time, replacedAt) && !this.isReplaced(fact);
  }

  showsTimeless(fact: Pick<Content, "known"> & Replacement): boolean {
    return (fact.known ?? -Infinity) < this.cutoff && !this.isReplaced(fact);
  }

  private isReplaced({ replacedAt = Infinity, isRetracted }: Replacement): boolean {
    return replacedAt < (isRetracted ? Math.max(this.cutoff, this.correctedBefore) : this.cutoff);
  }

  private hasPassed(time: number, changesAt: number): boolean {
    this.longestLag = Math.max(this.longestLag, changesAt - time);
    if (changesAt < this.cutoff) return true;
    this.pending.push({ time, changesAt });
    this.nextChange = Math.min(this.nextChange, changesAt);
    return false;
  }
}
