import { workspace } from "../native/workspace.js";
import type { WindowTable } from "../table.js";
import type { ModelOptions } from "../types.js";
import type { Bounds } from "./bounds.js";
import { donorThresholds } from "./donors.js";
import { fitGaussian, independentGaussian } from "./gaussian.js";
import { type Bandwidth, bendsAreCostly, type Learnt, learn } from "./learn.js";
import { fitMargins, type MarginCurve } from "./margins.js";
import { loadRows } from "./probes.js";
import type { Blend } from "./receivers.js";
import { type Effort, tune } from "./tuning/tune.js";

/** All that a full refit fixes for the tuned imputation, besides the scales. */
export interface Calibration {
  readonly learnt: Learnt;
  readonly bandwidth: Bandwidth;
  readonly blends: readonly Blend[];
  readonly bounds: readonly Bounds[];
  readonly margins: readonly MarginCurve[];
  /** For each feature, the most donors, and the hash up to which a patient who has it is one. */
  readonly caps: readonly number[];
  readonly thresholds: readonly number[];
}

/** Bounds on the patients who tune and who fit the Gaussian, so that a calibration's cost levels off. */
const TUNING_PATIENTS = 8192;
const GAUSSIAN_NUMBERS = 1 << 23;
/** Multiplications in one pass of EM, past which a wide cohort gets fewer patients, folds and passes. */
const PASS_BUDGET = 2e9;

/** Multiplications in a pass of EM, for each patient. */
function passCost({ rows, patternRows, cellStart, width }: WindowTable): number {
  let squares = 0;
  for (const [g, row] of patternRows.entries())
    squares += ((patternRows[g + 1] ?? rows) - row) * (cellStart[row + 1]! - cellStart[row]!) ** 2;
  return width * (width + squares / rows);
}

/** For each feature, those that no patient has together with it: nobody can be a donor across such a pair. */
function findStrangers({ z, patternRows, features, width }: WindowTable): Int32Array {
  const strangers = new Int32Array(features * features).fill(-1);
  for (let j = 0; j < features; j++) {
    let unmet = [...Array(features).keys()];
    for (let g = patternRows.length - 1; g >= 0 && unmet.length > 0; g--) {
      const row = patternRows[g]!;
      if (Number.isNaN(z[row * width + j])) continue;
      const lacks = (k: number): boolean => Number.isNaN(z[row * width + k]);
      if (!unmet.every(lacks)) unmet = unmet.filter(lacks);
    }
    strangers.set(unmet, j * features);
  }
  return strangers;
}

/**
 * `order` lists the rows of a table that has yet to be imputed, by hash. With `onlyOwnGaps`, the calibration serves
 * for no feature that all of them have.
 */
export function calibrate(
  table: WindowTable,
  order: Int32Array,
  options: ModelOptions,
  onlyOwnGaps: boolean,
): Calibration {
  const { features, width } = table;
  const space = workspace();
  const cost = passCost(table);
  const affordable = Math.floor(Math.max(1000, Math.min(PASS_BUDGET / cost, GAUSSIAN_NUMBERS / width)));
  const everyone = order.subarray(0, affordable);
  const sample = everyone.subarray(0, TUNING_PATIENTS);
  const costly = sample.length * cost > PASS_BUDGET / 10;
  const effort: Effort = costly ? { folds: 1, iterations: 6 } : { folds: 5, iterations: 12 };

  const strangers = findStrangers(table);
  const all = table.order;
  const gappy = all.filter((j) => table.scales.features[j]!.observed < table.rows);
  const wanted = onlyOwnGaps ? gappy : all;
  // What all features share is chosen on those that have gaps to fill.
  const judges = gappy.length > 0 ? gappy : wanted;
  const { prior, bandwidth, blends, caps, bounds, errors, start } = tune(
    table,
    sample,
    { strangers, wanted, judges },
    effort,
    options,
  );
  const gaussian = space.scoped(() => {
    const from = start?.gaussian ?? independentGaussian(features, width);
    return fitGaussian(loadRows(table, everyone.toSorted()), prior, from, effort.iterations / 2);
  });
  const known = {
    gaussian,
    strangers,
    bends: start?.bends,
    neighbourhoods: costly ? start?.neighbourhoods : undefined,
  };
  // Where even the sample is only a part of the patients, learning again with its probes adds nothing.
  const isLearnt = start && sample.length < everyone.length && !bendsAreCostly(sample.length, features);
  const learnt = isLearnt
    ? { ...start, gaussian }
    : space.scoped(() => learn(loadRows(table, sample.toSorted()), known, wanted, options).learnt);
  const thresholds = donorThresholds(table, order, (row) => table.hashOf(row), caps);
  const margins = fitMargins(table.scales, errors, judges);
  return { learnt, bandwidth, blends, bounds, margins, caps, thresholds };
}
