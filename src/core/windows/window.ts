import { addDigest } from "../episodes/digest.js";
import type { Episode } from "../episodes/episode.js";
import { type AttritionReason, whyNotFitted } from "../outcomes/attrition.js";
import type { Question } from "../outcomes/question.js";

const CHANGE_SLACK = 1000;

/** What an estimator has yet to be told. With `fresh`, it is to start empty. */
export interface WindowChanges {
  readonly fresh: boolean;
  readonly entered: readonly Episode[];
  readonly removed: readonly string[];
}

/** The episodes that one model rests on. An episode is taken out before it changes, and put back after. */
export class Window {
  readonly episodes = new Map<string, Episode>();
  readonly attrition = new Map<AttritionReason, number>();
  /** Those whose time at risk grows with stream time. */
  readonly atRisk = new Set<Episode>();
  /** Counts and the digest are of the episodes that are in the cohort. */
  patients = 0;
  mature = 0;
  withOutcome = 0;
  digest = 0;
  readonly missing: Int32Array;
  /** Null while the estimator holds nothing, and is to be sent every episode. */
  private changed: Set<string> | null = null;

  constructor(
    private readonly question: Question,
    /** Tells a group's windows apart: where a tumbling one starts, and 0 for one that moves. */
    readonly key: number,
  ) {
    this.missing = new Int32Array(question.covariates.length);
  }

  add(episode: Episode): void {
    this.episodes.set(episode.id, episode);
    this.count(episode, 1);
  }

  remove(episode: Episode): void {
    if (this.episodes.get(episode.id) !== episode) return;
    this.episodes.delete(episode.id);
    this.count(episode, -1);
  }

  forgetEstimator(): void {
    this.changed = null;
  }

  takeChanges(): WindowChanges {
    const fresh = this.changed === null;
    const entered: Episode[] = [];
    const removed: string[] = [];
    for (const { id } of this.atRisk) this.changed?.add(id);
    for (const id of this.changed ?? this.episodes.keys()) {
      const episode = this.episodes.get(id);
      if (episode && !episode.exclusion) entered.push(episode);
      else if (!fresh) removed.push(id);
    }
    this.changed = new Set();
    return { fresh, entered, removed };
  }

  private count(episode: Episode, sign: 1 | -1): void {
    const reason = whyNotFitted(this.question, episode);
    if (reason) this.attrition.set(reason, (this.attrition.get(reason) ?? 0) + sign);
    else this.withOutcome += sign;
    if (episode.exclusion) return;
    const { covariateIndexes } = this.question;
    this.patients += sign;
    this.digest = addDigest(this.digest, episode.digest, sign);
    if (episode.phase === "mature") this.mature += sign;
    if (episode.phase === "atRisk") this.atRisk[sign > 0 ? "add" : "delete"](episode);
    for (let j = 0; j < covariateIndexes.length; j++) {
      if (Number.isNaN(episode.values[covariateIndexes[j]!])) this.missing[j]! += sign;
    }
    this.changed?.add(episode.id);
    // Keeps the set bounded where refits are rare; by then a fresh start is no dearer.
    if (this.changed && this.changed.size > 2 * this.episodes.size + CHANGE_SLACK) this.changed = null;
  }
}
