import type { RefitResult } from "../../../estimator/estimator.js";
import { Imputer, ROWS_AT_ONCE } from "../../../estimator/imputer.js";
import type { ImputedRow } from "../../../estimator/types.js";
import type { Episode } from "../../episodes/episode.js";
import type { Question } from "../../outcomes/question.js";
import type { CompactRecord, Forecast, PublishedValue } from "../../outputs.js";
import type { ModelColumns } from "../../training/columns.js";
import type { Window } from "../../windows/window.js";
import { UNKNOWN } from "./full-record.js";

/** Imputes a group's episodes with its last model: those that are new or changed, then those that a refit moved. */
export class Publisher {
  private model: { readonly imputer: Imputer; readonly version: number } | null = null;
  private readonly arrivals = new Set<Episode>();
  /** Arrivals whose covariates are still open. A backlog would soon change them, so they can be held. */
  private readonly unsettled = new Set<Episode>();
  private readonly moved = new Set<Episode>();
  /** Donors taken away since the running refit began, whom its result still has. */
  private readonly droppedDonors = new Set<string>();

  constructor(
    private readonly question: Question,
    private readonly scale: ModelColumns,
  ) {}

  get hasModel(): boolean {
    return this.model !== null;
  }

  get hasArrivals(): boolean {
    return this.arrivals.size + this.unsettled.size > 0;
  }

  get awaitingModel(): number {
    return this.hasModel ? 0 : this.arrivals.size + this.unsettled.size;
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
    else if (episode.published?.digest !== episode.digest)
      requeue(episode, episode.phase === "open" ? this.unsettled : this.arrivals);
    else if (episode.queuedIn !== this.moved) this.remove(episode);
  }

  remove(episode: Episode): void {
    requeue(episode, null);
  }

  isWaiting(episode: Episode): boolean {
    return episode.queuedIn !== null;
  }

  dropDonor(id: string, isRefitting: boolean): void {
    this.model?.imputer.dropDonor(id);
    if (isRefitting) this.droppedDonors.add(id);
  }

  adopt(result: RefitResult, version: number, window: Window): void {
    this.model = { imputer: new Imputer(result.snapshot), version };
    for (const id of this.droppedDonors) this.model.imputer.dropDonor(id);
    this.droppedDonors.clear();
    const { ids, gapStart } = result;
    const published = new Map<string, Episode>();
    for (const episode of window.episodes.all()) {
      if (episode.published?.gaps.length && !this.isWaiting(episode)) published.set(episode.id, episode);
    }
    for (let i = 0; i < ids.length; i++) {
      if (gapStart[i] === gapStart[i + 1]) continue;
      const episode = published.get(ids[i]!);
      if (episode && this.hasMoved(episode, result, i)) requeue(episode, this.moved);
    }
  }

  /** Null with no model. */
  predict(row: readonly number[]): Forecast | null {
    if (!this.model) return null;
    return this.stamped(this.model.imputer.impute(this.scale.modelled(row, 0)).prediction);
  }

  /** Gives each record to `onRecord`, and says how many there were. */
  publish(
    most: number,
    hasBacklog: boolean,
    onRecord: (episode: Episode, record: CompactRecord) => void,
  ): number {
    const queues = hasBacklog ? [this.arrivals, this.moved] : [this.arrivals, this.unsettled, this.moved];
    let count = 0;
    while (count < most && this.hasModel) {
      const queue = queues.find(({ size }) => size > 0);
      if (!queue) break;
      const episodes = takeFirst(queue, Math.min(ROWS_AT_ONCE, most - count));
      const xs = episodes.map(({ values }, slot) => this.scale.modelled(values, slot));
      const rows = this.model!.imputer.imputeAll(xs);
      for (let i = 0; i < episodes.length; i++)
        onRecord(episodes[i]!, this.recordOf(episodes[i]!, xs[i]!, rows[i]!));
      count += episodes.length;
    }
    return count;
  }

  private stamped(modelled: number): Forecast | null {
    const value = this.scale.prediction(modelled);
    return value === null ? null : { value, modelVersion: this.model!.version };
  }

  private hasMoved(episode: Episode, { gaps, gapStart, spreads }: RefitResult, i: number): boolean {
    const { covariateIndexes, cohort } = this.question;
    const published = episode.published!.gaps;
    // It has changed and been published while the refit ran; the next refit will judge it.
    if (published.length !== gapStart[i + 1]! - gapStart[i]!) return false;
    for (let j = 0, gap = 0; gap < published.length && j < covariateIndexes.length; j++) {
      if (!Number.isNaN(episode.values[covariateIndexes[j]!])) continue;
      const before = published[gap]!;
      const now = gaps[gapStart[i]! + gap++]!;
      const tolerance = this.scale.columns[j]!.levels ? 0 : cohort.republishAbove * spreads[j]!;
      // A value stays when the window has lost all who had its variable: it is still the best there is.
      if (!Number.isNaN(now) && !(Math.abs(now - before) <= tolerance)) return true;
    }
    return false;
  }

  private recordOf(
    episode: Episode,
    x: Float64Array,
    { cells, prediction: modelled }: ImputedRow,
  ): CompactRecord {
    const { question, scale } = this;
    const { forecast, values: row } = episode;
    let missing = 0;
    for (let j = 0; j < x.length; j++) missing += Number.isNaN(x[j]) ? 1 : 0;
    const filled: PublishedValue[] = [];
    const gaps = new Array<number>(missing);
    for (let j = 0, gap = 0; gap < missing; j++) {
      if (!Number.isNaN(x[j])) continue;
      const cell = cells[j]!;
      if (Number.isNaN(row[question.covariateIndexes[j]!]))
        filled.push(cell ? scale.filledValue(j, cell) : UNKNOWN);
      gaps[gap++] = cell ? Math.fround(cell.value) : Number.NaN;
    }
    const prediction = this.stamped(modelled);
    const mayBeForecast = forecast === "ahead" && !question.cohort.followUp;
    episode.published = {
      digest: episode.digest,
      gaps,
      prediction: mayBeForecast ? prediction : null,
    };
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
      forecast: typeof forecast === "object" ? forecast : null,
      columns: scale.published,
      row,
      filled,
    };
  }
}

function requeue(episode: Episode, queue: Set<Episode> | null): void {
  if (episode.queuedIn === queue) return;
  episode.queuedIn?.delete(episode);
  episode.queuedIn = queue?.add(episode) ?? null;
}

function takeFirst(queue: Set<Episode>, most: number): Episode[] {
  const taken: Episode[] = [];
  for (const episode of queue) if (taken.push(episode) >= most) break;
  for (const episode of taken) episode.queuedIn = null;
  if (taken.length === queue.size) queue.clear();
  else for (const episode of taken) queue.delete(episode);
  return taken;
}
