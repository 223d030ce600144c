import { workspace } from "../../native/workspace.js";
import type { WindowTable } from "../../table.js";
import type { ModelOptions } from "../../types.js";
import { fitGaussian, independentGaussian } from "../gaussian.js";
import { loadRows } from "../load-rows.js";
import { fitMargins, type MarginCurve } from "../margins.js";
import { type Effort, tune } from "../tuning/tune.js";
import type { Bounds } from "./bounds.js";
import {
  type Bandwidth,
  type ConditionalModel,
  correctionsAreCostly,
  learnConditionalModel,
} from "./conditional-model.js";
import { donorThresholds } from "./donors.js";
import type { Blend } from "./receivers.js";

/** All that a full refit fixes for the tuned imputation, besides the scales. */
export interface TunedParameters {
  readonly conditional: ConditionalModel;
  readonly bandwidth: Bandwidth;
  readonly blends: readonly Blend[];
  readonly bounds: readonly Bounds[];
  readonly margins: readonly MarginCurve[];
  /** For each feature, the cap on its donors, and the highest hash that a donor of it may have. */
  readonly caps: readonly number[];
  readonly thresholds: readonly number[];
}

/** Limits on the rows that are used for tuning and for the Gaussian, so that the cost of a full refit levels off. */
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

/**
 * For each feature, the features never observed together with it. A row that has one of them has no donor for
 * it.
 */
function findNeverObservedWith({ z, patternRows, features, width }: WindowTable): Int32Array {
  const neverObservedWith = new Int32Array(features * features).fill(-1);
  for (let j = 0; j < features; j++) {
    let unseen = [...Array(features).keys()];
    for (let g = patternRows.length - 1; g >= 0 && unseen.length > 0; g--) {
      const row = patternRows[g]!;
      if (Number.isNaN(z[row * width + j])) continue;
      const lacks = (k: number): boolean => Number.isNaN(z[row * width + k]);
      if (!unseen.every(lacks)) unseen = unseen.filter(lacks);
    }
    neverObservedWith.set(unseen, j * features);
  }
  return neverObservedWith;
}

/**
 * Learns the parameters from a table that has yet to be imputed. `order` lists its rows by hash. With `onlyOwnGaps`,
 * nothing is learnt for the features that have no gap in this table.
 */
export function learnParameters(
  table: WindowTable,
  order: Int32Array,
  options: ModelOptions,
  onlyOwnGaps: boolean,
): TunedParameters {
  const { features, width } = table;
  const space = workspace();
  const cost = passCost(table);
  const affordable = Math.floor(Math.max(1000, Math.min(PASS_BUDGET / cost, GAUSSIAN_NUMBERS / width)));
  const everyone = order.subarray(0, affordable);
  const sample = everyone.subarray(0, TUNING_PATIENTS);
  const costly = sample.length * cost > PASS_BUDGET / 10;
  const effort: Effort = costly ? { folds: 1, iterations: 6 } : { folds: 5, iterations: 12 };

  const neverObservedWith = findNeverObservedWith(table);
  const all = table.order;
  const gappy = all.filter((j) => table.scales.features[j]!.observed < table.rows);
  const wanted = onlyOwnGaps ? gappy : all;
  // The settings that all features share are chosen on the features that have gaps.
  const pooledFeatures = gappy.length > 0 ? gappy : wanted;
  const { prior, bandwidth, blends, caps, bounds, errors, start } = tune(
    table,
    sample,
    { neverObservedWith, wanted, pooledFeatures },
    effort,
    options,
  );
  const gaussian = space.scoped(() => {
    const from = start?.gaussian ?? independentGaussian(features, width);
    return fitGaussian(loadRows(table, everyone.toSorted()), prior, from, effort.iterations / 2);
  });
  const known = {
    gaussian,
    neverObservedWith,
    corrections: start?.corrections,
    neighbourhoods: costly ? start?.neighbourhoods : undefined,
  };
  // If the tuning sample is only a part of the rows, learning again with its held-out rows adds nothing.
  const keepsStart =
    start && sample.length < everyone.length && !correctionsAreCostly(sample.length, features);
  const conditional = keepsStart
    ? { ...start, gaussian }
    : space.scoped(
        () => learnConditionalModel(loadRows(table, sample.toSorted()), known, wanted, options).conditional,
      );
  const thresholds = donorThresholds(table, order, (row) => table.hashOf(row), caps);
  const margins = fitMargins(table.scales, errors, pooledFeatures);
  return { conditional, bandwidth, blends, bounds, margins, caps, thresholds };
}
