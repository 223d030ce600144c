import { type RowImputer, type WorkingRow, workingRow } from "./imputation/imputation.js";
import { marginAt } from "./imputation/margins.js";
import { PaperImputer, type PaperSnapshot } from "./imputation/paper/imputer.js";
import { ROWS_AT_ONCE, TunedImputer, type TunedSnapshot } from "./imputation/tuned/imputer.js";
import { type Predictor, predict } from "./prediction.js";
import { levelShares, likeliestLevel, restore, type Scales, standardize } from "./scales.js";
import type { ImputedCell, ImputedRow } from "./types.js";

export { ROWS_AT_ONCE };

/** Plain data, which can be posted between threads. It holds the donors' values, so it is patient data. */
export interface ImputerSnapshot {
  readonly scales: Scales;
  readonly imputation: TunedSnapshot | PaperSnapshot;
  readonly predictor: Predictor;
}

const COVERAGE = 0.9;
/**
 * With this many observed values, their range holds nearly every future one, so intervals are clipped to it.
 */
const RANGE_IS_KNOWN = 100;

/** Scratch rows by their number of features. Imputers share them, as a node may hold a thousand imputers. */
const workingRows = new Map<number, WorkingRow[]>();

/** Imputes and predicts for arriving patients, with the model of one refit. */
export class Imputer {
  private readonly method: RowImputer;
  private readonly rows: WorkingRow[];

  constructor(private readonly snapshot: ImputerSnapshot) {
    const { scales, imputation } = snapshot;
    this.method =
      imputation.imputation === "tuned"
        ? new TunedImputer(scales, imputation)
        : new PaperImputer(scales, imputation);
    this.rows = workingRows.get(scales.features.length) ?? [];
    workingRows.set(scales.features.length, this.rows);
  }

  impute(x: Float64Array): ImputedRow {
    return this.imputeAll([x])[0]!;
  }

  /** Imputes at most `ROWS_AT_ONCE` rows. This is quicker than one at a time, and gives the same results. */
  imputeAll(xs: readonly Float64Array[]): ImputedRow[] {
    const { method, rows } = this;
    const { scales, predictor } = this.snapshot;
    const gappy: WorkingRow[] = [];
    const working = xs.map((x) => {
      if (!this.hasGap(x)) return null;
      rows[gappy.length] ??= workingRow(scales.width);
      const row = rows[gappy.length]!;
      row.hasOutlier = standardize(scales, x, 0, row.z, 0);
      gappy.push(row);
      return row;
    });
    if (!(method instanceof TunedImputer)) for (const row of gappy) method.fill(row);
    else if (gappy.length > 0) method.fillAll(gappy);
    return xs.map((x, i) => {
      const cells = this.cellsOf(x, working[i]!);
      return { cells, prediction: predict(predictor, x, cells) };
    });
  }

  /** Removes a donor from every kernel mean. */
  dropDonor(id: string): void {
    this.method.dropDonor(id);
  }

  private isGap(x: Float64Array, column: number): boolean {
    return !Number.isFinite(x[column]) && this.snapshot.scales.observed[column]! > 0;
  }

  private hasGap(x: Float64Array): boolean {
    for (let c = 0; c < this.snapshot.scales.columns.length; c++) if (this.isGap(x, c)) return true;
    return false;
  }

  private cellsOf(x: Float64Array, row: WorkingRow | null): (ImputedCell | null)[] {
    const { columns } = this.snapshot.scales;
    const cells = new Array<ImputedCell | null>(columns.length);
    for (let c = 0; c < columns.length; c++) {
      if (!row || !this.isGap(x, c)) cells[c] = null;
      else cells[c] = columns[c]!.levels ? this.levelCell(row, c) : this.numericCell(row, c);
    }
    return cells;
  }

  private numericCell(row: WorkingRow, column: number): ImputedCell {
    const { scales } = this.snapshot;
    const j = scales.firstFeature[column]!;
    const score = row.z[j]!;
    const { below, above } = marginAt(this.method.margins[j]!, score);
    const deviation = row.deviations[j]!;
    const donors = row.donors[j]!;
    const value = restore(scales, j, score);
    let low = restore(scales, j, score + below * deviation);
    let high = restore(scales, j, score + above * deviation);
    const { observed, least, greatest } = scales.features[j]!;
    if (observed >= RANGE_IS_KNOWN) {
      low = Math.min(value, Math.max(low, least));
      high = Math.max(value, Math.min(high, greatest));
    }
    return { value, low, high, plausible: null, donors, method: donors > 0 ? "kernel" : "linear" };
  }

  private levelCell(row: WorkingRow, column: number): ImputedCell {
    const { scales } = this.snapshot;
    const shares = levelShares(scales, column, row.z, 0);
    const plausible: number[] = [];
    let held = 0;
    for (const level of [...shares.keys()].sort((a, b) => shares[b]! - shares[a]!)) {
      if (held >= COVERAGE) break;
      plausible.push(level);
      held += shares[level]!;
    }
    // Each indicator has its own kernel, and the one with the fewest donors is reported for the column.
    const own = row.donors.subarray(scales.firstFeature[column], scales.firstFeature[column + 1]);
    const donors = own.length > 0 ? Math.min(...own) : 0;
    const method = donors > 0 ? "kernel" : "linear";
    return { value: likeliestLevel(shares), low: Number.NaN, high: Number.NaN, plausible, donors, method };
  }
}
