import type { Rows } from "../../imputation/gaussian.js";
import { firstNumbers } from "../../native/algebra.js";
import { padded } from "../../native/kernel.js";
import { workspace } from "../../native/workspace.js";
import { nelsonAalen } from "../../regression/likelihood/event-times.js";
import { type Feature, type Scales, type Summary, summarize } from "../../scales.js";
import type { Family } from "../../types.js";
import type { WindowRows } from "../../window/rows.js";
import { lackingOf, MEASURED_LEVEL, scoreRows } from "../../window/scored-rows.js";
import type { Term } from "../plan/terms.js";
import { type OutcomeRows, outcomeOf } from "./outcome-rows.js";

/** Rows in the workspace: the standardised terms, the outcome's columns and a 1. Outliers are clipped. */
export interface CodedRows extends Rows {
  /** Each row's seed. */
  readonly hashes: Int32Array;
  /** By term, the rows in which it is a gap. */
  readonly lacking: readonly Int32Array[];
  /** Each outlier's index in `z`, and its standardised value before clipping. */
  readonly outliers: readonly (readonly [number, number])[];
}

const MEASURED = { mean: 0.5, spread: 0.5, floor: 0, ceiling: 1, least: 0, greatest: 1, grades: null };

const score = (value: number, { mean, spread }: Pick<Summary, "mean" | "spread">): number =>
  spread > 0 ? (value - mean) / spread : 0;

/** Turns episodes into rows, on the scales of the window in which the draws were made. */
export class Coding {
  /** The number of terms plus the outcome's columns. A constant 1 follows them in each row. */
  readonly features: number;
  readonly width: number;
  readonly scales: readonly Omit<
    Feature,
    "column" | "level" | "observed" | "leastToImpute" | "quantiles" | "quartiles"
  >[];
  readonly outcome: Summary;
  /** For Cox, the outcome's second column (White and Royston 2009). */
  private readonly hazard: ((duration: number) => number) | undefined;

  constructor(
    readonly terms: readonly Term[],
    { features, firstFeature }: Scales,
    episodes: OutcomeRows,
    readonly family: Family,
  ) {
    this.features = terms.length + (family === "cox" ? 2 : 1);
    this.width = padded(this.features + 1);
    this.scales = terms.map(({ kind, column, level }) =>
      kind === "measured" ? MEASURED : features[firstFeature[column]! + Math.max(0, level - 1)]!,
    );
    this.outcome = summarize(episodes.outcomes);
    if (!episodes.eventTimes) return;
    const hazardAt = nelsonAalen(episodes.eventTimes);
    const scale = summarize(episodes.durations.map(hazardAt));
    this.hazard = (duration) => score(hazardAt(duration), scale);
  }

  /** The factor that turns term j's standardised coefficient into one per unit of the covariate. */
  unitOf(j: number): number {
    return (this.family === "linear" ? this.outcome.spread : 1) / this.scales[j]!.spread;
  }

  /** The rows of the episodes in these slots. */
  encode(patients: WindowRows, slots: Int32Array): CodedRows {
    const { terms, features, width, hazard, family, outcome } = this;
    const count = slots.length;
    const scoring = terms.map(({ kind, column, level }, j) => ({
      ...this.scales[j]!,
      column,
      level: kind === "measured" ? MEASURED_LEVEL : kind === "level" ? level : -1,
    }));
    const { z, outlierRows } = scoreRows(patients, slots, scoring, { width, oneAt: features });
    const hashes = workspace().unsetInts(count);
    for (let i = 0; i < count; i++) {
      const slot = slots[i]!;
      z[i * width + terms.length] = score(outcomeOf(patients, slot, family), outcome);
      if (hazard) z[i * width + terms.length + 1] = hazard(patients.durations[slot]!);
      hashes[i] = patients.hashes[slot]!;
    }
    const outliers = outlierRows.flatMap((i) =>
      this.clipOutliers(z, i, patients.values.subarray(slots[i]! * patients.columns)),
    );
    const lacking = lackingOf({ z, features: terms.length, width });
    const gaps = (j: number): number => lacking[j]?.length ?? 0;
    const order = workspace().ints(firstNumbers(features).sort((a, b) => gaps(b) - gaps(a)));
    return { z, count, order, features, width, hashes, lacking, outliers };
  }

  /**
   * Clips a row's outliers to the range of the other values, and returns their indexes and unclipped scores.
   */
  private clipOutliers(z: Float64Array, row: number, x: Float64Array): CodedRows["outliers"] {
    return this.terms.flatMap(({ kind, column }, j) => {
      const [value, scale, at] = [x[column]!, this.scales[j]!, row * this.width + j];
      if (kind === "measured" || kind === "level" || !Number.isFinite(value)) return [];
      const clipped = value < scale.floor ? scale.least : value > scale.ceiling ? scale.greatest : value;
      z[at] = score(clipped, scale);
      return clipped === value ? [] : [[at, score(value, scale)] as const];
    });
  }
}
