import type { MarginCurve } from "./margins.js";

/**
 * One patient's features. An imputer replaces each NaN of `z`, and sets that feature's `donors` and
 * `deviations`.
 */
export interface WorkingRow {
  readonly z: Float64Array;
  /** Whether a value lies far outside all that the window has. */
  hasOutlier: boolean;
  /** The effective number of donors. */
  readonly donors: Float64Array;
  /** Each gap's conditional standard deviation, which is the unit of its margin. */
  readonly deviations: Float64Array;
}

export interface RowImputer {
  readonly margins: readonly MarginCurve[];
  fill(row: WorkingRow): void;
  dropDonor(id: string): void;
}

/** What a refit learns from filling the gaps of its table. */
export interface Filled<Snapshot> {
  readonly snapshot: Snapshot;
  readonly gapsWithoutDonor: number;
  readonly donorsCapped: boolean;
}

export function workingRow(width: number): WorkingRow {
  return {
    z: new Float64Array(width),
    hasOutlier: false,
    donors: new Float64Array(width),
    deviations: new Float64Array(width),
  };
}
