import { addDigest } from "../episodes/digest.js";
import type { Episode } from "../episodes/episode.js";
import { type AttritionReason, whyNotFitted } from "../outcomes/attrition.js";
import type { Question } from "../outcomes/question.js";
import { OrderedSet } from "./ordered-set.js";

/** What an estimator has yet to be told. With `fresh`, it is to start empty. */
export interface WindowChanges {
  readonly fresh: boolean;
  readonly entered: readonly Episode[];
  readonly removed: readonly string[];
}

/** The episodes that one model rests on. An episode is taken out before it changes, and put back after. */
export class Window {
  readonly episodes = new OrderedSet();
  readonly attrition = new Map<AttritionReason, number>();
  /** Counts and the digest are of the episodes that are in the cohort. */
  patients = 0;
  mature = 0;
  /** Those whose time at risk grows with stream time. */
  atRisk = 0;
  withOutcome = 0;
  digest = 0;
  readonly missing: Int32Array;
  /** How many episodes the estimator holds, and the ids of those that have changed or left since. */
  private sent = 0;
  private outdated: string[] = [];

  constructor(
    private readonly question: Question,
    /** Tells a group's windows apart: where a tumbling one starts, and 0 for one that moves. */
    readonly key: number,
  ) {
    this.missing = new Int32Array(question.covariates.length);
  }

  add(episode: Episode): void {
    this.episodes.add(episode);
    this.count(episode, 1);
  }

  remove(episode: Episode): void {
    if (!this.episodes.delete(episode)) return;
    if (episode.isSent) this.outdated.push(episode.id);
    episode.isSent = false;
    this.count(episode, -1);
  }

  forgetEstimator(): void {
    this.sent = 0;
  }

  takeChanges(): WindowChanges {
    const fitted = this.episodes.all().filter(({ exclusion }) => !exclusion);
    const removed = new Set(this.outdated);
    for (const { id, isSent } of fitted) if (!isSent) removed.delete(id);
    // Where nobody is left, a fresh start is quicker than taking each out.
    const fresh = removed.size >= this.sent;
    const entered = fitted.filter(({ isSent, phase }) => fresh || !isSent || phase === "atRisk");
    for (const episode of entered) episode.isSent = true;
    this.sent = fitted.length;
    this.outdated = [];
    return { fresh, entered, removed: fresh ? [] : [...removed] };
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
    if (episode.phase === "atRisk") this.atRisk += sign;
    for (let j = 0; j < covariateIndexes.length; j++) {
      if (Number.isNaN(episode.values[covariateIndexes[j]!])) this.missing[j]! += sign;
    }
  }
}
