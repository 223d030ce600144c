import type { RefitResult } from "../../estimator/estimator.js";
import { Imputer } from "../../estimator/imputer.js";
import type { Episode } from "../episodes/episode.js";
import type { Question } from "../outcomes/question.js";
import type { Forecast, ImputedRecord } from "../outputs.js";
import type { Window } from "../windows/window.js";
import type { ModelColumns } from "./columns.js";

/** Imputes a group's episodes with its last model: those that are new or changed, then those that a refit moved. */
export class Publisher {
  private model: { readonly imputer: Imputer; readonly version: number } | null = null;
  private readonly arrivals = new Set<Episode>();
  private readonly moved = new Set<Episode>();
  /** Donors taken away since the running refit began, whom its result still has. */
  private readonly droppedDonors = new Set<string>();
  private readonly x: Float64Array;

  constructor(
    private readonly question: Question,
    private readonly scale: ModelColumns,
  ) {
    this.x = new Float64Array(scale.columns.length);
  }

  get hasModel(): boolean {
    return this.model !== null;
  }

  get hasArrivals(): boolean {
    return this.arrivals.size > 0;
  }

  get hasUnflushed(): boolean {
    return this.hasModel && (this.hasArrivals || this.isRepublishing);
  }

  get isRepublishing(): boolean {
    return this.moved.size > 0;
  }

  /** For an episode that is new, or may have changed. */
  review(episode: Episode): void {
    if (episode.exclusion) this.remove(episode);
    else if (episode.published?.digest === episode.digest) this.arrivals.delete(episode);
    else {
      this.arrivals.add(episode);
      this.moved.delete(episode);
    }
  }

  remove(episode: Episode): void {
    this.arrivals.delete(episode);
    this.moved.delete(episode);
  }

  isWaiting(episode: Episode): boolean {
    return this.arrivals.has(episode) || this.moved.has(episode);
  }

  dropDonor(id: string, isRefitting: boolean): void {
    this.model?.imputer.dropDonor(id);
    if (isRefitting) this.droppedDonors.add(id);
  }

  adopt(result: RefitResult, version: number, window: Window): void {
    this.model = { imputer: new Imputer(result.snapshot), version };
    for (const id of this.droppedDonors) this.model.imputer.dropDonor(id);
    this.droppedDonors.clear();
    for (const [i, id] of result.ids.entries()) {
      const episode = window.episodes.get(id);
      if (episode?.published && !this.arrivals.has(episode) && this.hasMoved(episode, result, i))
        this.moved.add(episode);
    }
  }

  /** Null with no model. */
  predict(row: readonly number[]): Forecast | null {
    if (!this.model) return null;
    this.scale.writeCovariates(row, this.x, 0);
    return this.stamped(this.model.imputer.impute(this.x).prediction);
  }

  *publish(most: number): Generator<[Episode, ImputedRecord]> {
    let left = most;
    for (const queue of this.model ? [this.arrivals, this.moved] : []) {
      for (const episode of queue) {
        if (left-- <= 0) return;
        queue.delete(episode);
        yield [episode, this.impute(episode)];
      }
    }
  }

  private stamped(modelled: number): Forecast | null {
    const value = this.scale.prediction(modelled);
    return value === null ? null : { value, modelVersion: this.model!.version };
  }

  private hasMoved(episode: Episode, { gaps, gapStart, spreads }: RefitResult, i: number): boolean {
    const { covariates, cohort } = this.question;
    const published = episode.published!.gaps;
    // It has changed and been published while the refit ran; the next refit will judge it.
    if (published.length !== gapStart[i + 1]! - gapStart[i]!) return false;
    for (let j = 0, gap = 0; gap < published.length; j++) {
      if (!Number.isNaN(episode.values[covariates[j]!.index])) continue;
      const before = published[gap]!;
      const now = gaps[gapStart[i]! + gap++]!;
      const tolerance = this.scale.columns[j]!.levels ? 0 : cohort.republishAbove * spreads[j]!;
      // A value stays when the window has lost all who had its variable: it is still the best there is.
      if (!Number.isNaN(now) && !(Math.abs(now - before) <= tolerance)) return true;
    }
    return false;
  }

  private impute(episode: Episode): ImputedRecord {
    const { question, scale, x } = this;
    const { forecast } = episode;
    scale.writeCovariates(episode.values, x, 0);
    const { cells, prediction: modelled } = this.model!.imputer.impute(x);
    const values = scale.unknownValues();
    const gaps: number[] = [];
    for (let j = 0; j < x.length; j++) {
      values[question.covariates[j]!.name] = scale.publishedValue(episode.values, j, cells[j]!);
      if (Number.isNaN(x[j])) gaps.push(Math.fround(cells[j]?.value ?? Number.NaN));
    }
    const prediction = this.stamped(modelled);
    const mayBeForecast = forecast === "ahead" && !question.cohort.followUp;
    episode.published = { digest: episode.digest, gaps, prediction: mayBeForecast ? prediction : null };
    const outcome = question.outcome.value(episode);
    return {
      cohort: question.cohort.name,
      group: episode.group,
      patient: episode.patient,
      encounter: episode.encounter,
      time: episode.time,
      modelVersion: this.model!.version,
      outcome: Number.isNaN(outcome) ? null : outcome,
      prediction: prediction?.value ?? null,
      values,
      forecast: typeof forecast === "object" ? forecast : null,
    };
  }
}
