import { type RowImputer, type WorkingRow, workingRow } from "./imputation/imputation.js";
import { marginAt } from "./imputation/margins.js";
import { PaperImputer, type PaperSnapshot } from "./imputation/paper-imputer.js";
import { TunedImputer, type TunedSnapshot } from "./imputation/tuned-imputer.js";
import { type Predictor, predict } from "./prediction.js";
import { levelShares, likeliestLevel, restore, type Scales, standardize } from "./scales.js";
import type { ImputedCell, ImputedRow } from "./types.js";

/** Plain data, which can be posted between threads. It holds the donors' values, so it is patient data. */
export interface ImputerSnapshot {
  readonly scales: Scales;
  readonly imputation: TunedSnapshot | PaperSnapshot;
  readonly predictor: Predictor;
}

const COVERAGE = 0.9;
/** The range of so many values holds nearly every future one, so an interval need not pass it. */
const RANGE_IS_KNOWN = 100;

/** Imputes and predicts for one patient at a time, with the model of one refit. */
export class Imputer {
  private readonly method: RowImputer;
  private readonly row: WorkingRow;

  constructor(private readonly snapshot: ImputerSnapshot) {
    const { scales, imputation } = snapshot;
    this.method =
      imputation.imputation === "tuned"
        ? new TunedImputer(scales, imputation)
        : new PaperImputer(scales, imputation);
    this.row = workingRow(scales.width);
  }

  impute(x: Float64Array): ImputedRow {
    const { scales } = this.snapshot;
    const cells: (ImputedCell | null)[] = [];
    let filled = false;
    for (let c = 0; c < scales.columns.length; c++) {
      const gap = !Number.isFinite(x[c]) && scales.observed[c]! > 0;
      if (gap && !filled) {
        standardize(scales, x, 0, this.row.z, 0);
        this.method.fill(this.row);
        filled = true;
      }
      cells.push(!gap ? null : scales.columns[c]!.levels ? this.levelCell(c) : this.numericCell(c));
    }
    return { cells, prediction: predict(this.snapshot.predictor, x, cells) };
  }

  /** The patient no longer weighs in any kernel mean. */
  dropDonor(id: string): void {
    this.method.dropDonor(id);
  }

  private numericCell(column: number): ImputedCell {
    const { scales } = this.snapshot;
    const j = scales.firstFeature[column]!;
    const score = this.row.z[j]!;
    const { below, above } = marginAt(this.method.margins[j]!, score);
    const deviation = this.row.deviations[j]!;
    const donors = this.row.donors[j]!;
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

  private levelCell(column: number): ImputedCell {
    const { scales } = this.snapshot;
    const shares = levelShares(scales, column, this.row.z, 0);
    const plausible: number[] = [];
    let held = 0;
    for (const level of [...shares.keys()].sort((a, b) => shares[b]! - shares[a]!)) {
      if (held >= COVERAGE) break;
      plausible.push(level);
      held += shares[level]!;
    }
    // Each indicator has its own kernel, and the one with the fewest donors speaks for the column.
    const own = this.row.donors.subarray(scales.firstFeature[column], scales.firstFeature[column + 1]);
    const donors = own.length > 0 ? Math.min(...own) : 0;
    const method = donors > 0 ? "kernel" : "linear";
    return { value: likeliestLevel(shares), low: Number.NaN, high: Number.NaN, plausible, donors, method };
  }
}
