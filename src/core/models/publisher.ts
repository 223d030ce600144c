import type { RefitResult } from "../../estimator/estimator.js";
import { Imputer } from "../../estimator/imputer.js";
import type { Design } from "../episodes/design.js";
import type { Row } from "../episodes/row.js";
import type { ImputedRecord } from "../outputs.js";
import type { Window } from "../windows/window.js";

/** Imputes a group's rows with its last model: those that are new or changed, then those that a refit moved. */
export class Publisher {
  private model: { readonly imputer: Imputer; readonly version: number } | null = null;
  private readonly arrivals = new Set<Row>();
  private readonly moved = new Set<Row>();
  /** Donors taken away since the running refit began, whom its result still has. */
  private readonly droppedDonors = new Set<string>();
  private readonly x: Float64Array;

  constructor(private readonly design: Design) {
    this.x = new Float64Array(design.columns.length);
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

  add(row: Row): void {
    if (row.included && row.published?.digest !== row.digest) this.arrivals.add(row);
  }

  remove(row: Row): void {
    this.arrivals.delete(row);
    this.moved.delete(row);
  }

  isWaiting(row: Row): boolean {
    return this.arrivals.has(row) || this.moved.has(row);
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
      const row = window.rows.get(id);
      if (row?.published && !this.arrivals.has(row) && this.hasMoved(row, result, i)) this.moved.add(row);
    }
  }

  *publish(most: number): Generator<[Row, ImputedRecord]> {
    let left = most;
    for (const queue of this.model ? [this.arrivals, this.moved] : []) {
      for (const row of queue) {
        if (left-- <= 0) return;
        queue.delete(row);
        yield [row, this.impute(row)];
      }
    }
  }

  private hasMoved(row: Row, { gaps, gapStart, spreads }: RefitResult, i: number): boolean {
    const { covariates, cohort } = this.design;
    const published = row.published!.gaps;
    // The row has changed and been published while the refit ran; the next refit will judge it.
    if (published.length !== gapStart[i + 1]! - gapStart[i]!) return false;
    for (let j = 0, gap = 0; gap < published.length; j++) {
      if (!Number.isNaN(row.values[covariates[j]!.index])) continue;
      const before = published[gap]!;
      const now = gaps[gapStart[i]! + gap++]!;
      const tolerance = covariates[j]!.levels ? 0 : cohort.republishAbove * spreads[j]!;
      // A value stays when the window has lost all who had its variable: it is still the best there is.
      if (!Number.isNaN(now) && !(Math.abs(now - before) <= tolerance)) return true;
    }
    return false;
  }

  private impute(row: Row): ImputedRecord {
    const { design, x } = this;
    design.writeCovariates(row, x, 0);
    const { cells, prediction } = this.model!.imputer.impute(x);
    const values = design.unknownValues();
    const gaps: number[] = [];
    for (let j = 0; j < cells.length; j++) {
      values[design.covariates[j]!.name] = design.publishedValue(row, j, cells[j]!);
      if (Number.isNaN(x[j])) gaps.push(Math.fround(cells[j]?.value ?? Number.NaN));
    }
    row.published = { digest: row.digest, gaps };
    const outcome = row.values[design.outcome.index]!;
    return {
      cohort: design.cohort.name,
      group: row.group,
      patient: row.patient,
      encounter: row.encounter,
      time: row.time,
      modelVersion: this.model!.version,
      outcome: Number.isNaN(outcome) ? null : outcome,
      prediction: design.prediction(prediction),
      values,
    };
  }
}
