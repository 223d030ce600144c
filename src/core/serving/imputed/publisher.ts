import type { RefitResult } from "../../../estimator/estimator.js";
import { Imputer, ROWS_AT_ONCE } from "../../../estimator/imputer.js";
import type { ImputedRow } from "../../../estimator/types.js";
import type { Episode } from "../../episodes/episode.js";
import type { PredictionTask } from "../../outcomes/prediction-task.js";
import type { CompactRecord, PublishedValue } from "../../outputs.js";
import type { ModelColumns } from "../../training/columns.js";
import type { WindowRow } from "../../windows/window-row.js";
import type { ServingModels } from "../serving-models.js";
import { UNKNOWN } from "./full-record.js";

/** An imputed record that has yet to get its key. */
export interface PublishedRow {
  readonly episode: Episode;
  readonly record: CompactRecord;
}

/**
 * Imputes a group's rows with the donors of its last refit: first the new or changed rows, then those whose
 * imputed values the refit changed.
 */
export class Publisher {
  private model: { readonly imputer: Imputer; readonly version: number } | null = null;
  private readonly arrivals = new Set<WindowRow>();
  /** Arrivals whose covariates are still open. A backlog would soon change them, so they can be held. */
  private readonly unsettled = new Set<WindowRow>();
  private readonly moved = new Set<WindowRow>();
  /**
   * The donors dropped since the running refit began, which its result will still contain. Null while no
   * refit runs.
   */
  private droppedDonors: Set<string> | null = null;

  constructor(
    private readonly task: PredictionTask,
    private readonly scale: ModelColumns,
    private readonly models: ServingModels,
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

  /** Queues a new or changed row for publishing, unless the topic already has it as it is. */
  review(row: WindowRow): void {
    if (row.exclusion) this.remove(row);
    else if (row.episode.published?.digest === row.digest) this.dequeueArrival(row);
    else {
      const queue = row.phase === "open" ? this.unsettled : this.arrivals;
      if (queue.has(row)) return;
      this.remove(row);
      queue.add(row);
    }
  }

  remove(row: WindowRow): void {
    this.dequeueArrival(row);
    if (this.moved.size > 0) this.moved.delete(row);
  }

  isWaiting(row: WindowRow): boolean {
    return this.arrivals.has(row) || this.unsettled.has(row) || this.moved.has(row);
  }

  dropDonor(id: string): void {
    this.model?.imputer.dropDonor(id);
    this.droppedDonors?.add(id);
  }

  refitBegan(): void {
    this.droppedDonors = new Set();
  }

  refitFailed(): void {
    this.droppedDonors = null;
  }

  /** Switches to a refit's donors, and queues those of `rows` whose imputed values the refit has changed. */
  adopt(result: RefitResult, version: number, rows: readonly WindowRow[]): void {
    this.model = { imputer: new Imputer(result.snapshot), version };
    for (const id of this.droppedDonors ?? []) this.model.imputer.dropDonor(id);
    this.droppedDonors = null;
    const { ids, gapStart } = result;
    const published = new Map<string, WindowRow>();
    for (const row of rows) {
      if (row.episode.published?.gaps.length && row.sent !== "earlier") published.set(row.id, row);
    }
    for (let i = 0; i < ids.length; i++) {
      if (gapStart[i] === gapStart[i + 1]) continue;
      const row = published.get(ids[i]!);
      if (row && this.hasMoved(row, result, i) && !this.isWaiting(row)) this.moved.add(row);
    }
  }

  /** Returns at most `most` records. */
  publish(most: number, hasBacklog: boolean): PublishedRow[] {
    const queues = hasBacklog ? [this.arrivals, this.moved] : [this.arrivals, this.unsettled, this.moved];
    const published: PublishedRow[] = [];
    while (published.length < most && this.model) {
      const queue = queues.find(({ size }) => size > 0);
      if (!queue) break;
      const rows = takeFirst(queue, Math.min(ROWS_AT_ONCE, most - published.length));
      const xs = rows.map(({ values }, slot) => this.scale.modelled(values, slot));
      const imputed = this.model.imputer.imputeAll(xs);
      for (let i = 0; i < rows.length; i++)
        published.push({ episode: rows[i]!.episode, record: this.recordOf(rows[i]!, xs[i]!, imputed[i]!) });
    }
    return published;
  }

  private dequeueArrival(row: WindowRow): void {
    if (this.arrivals.size > 0) this.arrivals.delete(row);
    if (this.unsettled.size > 0) this.unsettled.delete(row);
  }

  private hasMoved(
    { episode, values }: WindowRow,
    { gaps, gapStart, spreads }: RefitResult,
    i: number,
  ): boolean {
    const { covariateIndexes, cohort } = this.task;
    const published = episode.published!.gaps;
    // The row changed and was published while the refit ran, so the next refit will judge it.
    if (published.length !== gapStart[i + 1]! - gapStart[i]!) return false;
    for (let j = 0, gap = 0; gap < published.length && j < covariateIndexes.length; j++) {
      if (!Number.isNaN(values[covariateIndexes[j]!])) continue;
      const before = published[gap]!;
      const now = gaps[gapStart[i]! + gap++]!;
      const tolerance = this.scale.columns[j]!.levels ? 0 : cohort.republishAbove * spreads[j]!;
      // An imputed value is kept if no row in the window has its variable any more: it is still the best
      // estimate.
      if (!Number.isNaN(now) && !(Math.abs(now - before) <= tolerance)) return true;
    }
    return false;
  }

  private recordOf(row: WindowRow, x: Float64Array, { cells, prediction }: ImputedRow): CompactRecord {
    const { task, scale } = this;
    const { episode, values, outcome } = row;
    const { forecast } = episode;
    let missing = 0;
    for (let j = 0; j < x.length; j++) missing += Number.isNaN(x[j]) ? 1 : 0;
    const filled: PublishedValue[] = [];
    const gaps = new Array<number>(missing);
    for (let j = 0, gap = 0; gap < missing; j++) {
      if (!Number.isNaN(x[j])) continue;
      const cell = cells[j]!;
      if (Number.isNaN(values[task.covariateIndexes[j]!]))
        filled.push(cell ? scale.filledValue(j, cell) : UNKNOWN);
      gaps[gap++] = cell ? Math.fround(cell.value) : Number.NaN;
    }
    const mayBeForecast = forecast === "ahead" && !task.cohort.followUp;
    episode.published = {
      digest: row.digest,
      gaps,
      prediction: mayBeForecast ? this.models.predict(values) : null,
    };
    return {
      cohort: task.cohort.name,
      group: episode.group,
      patient: episode.patient,
      encounter: episode.encounter,
      time: row.time,
      modelVersion: this.model!.version,
      outcome: Number.isNaN(outcome) ? null : outcome,
      prediction: scale.prediction(prediction),
      forecast: typeof forecast === "object" ? forecast : null,
      columns: scale.published,
      row: values,
      filled,
    };
  }
}

function takeFirst(queue: Set<WindowRow>, most: number): WindowRow[] {
  const taken: WindowRow[] = [];
  for (const row of queue) if (taken.push(row) >= most) break;
  if (taken.length === queue.size) queue.clear();
  else for (const row of taken) queue.delete(row);
  return taken;
}
