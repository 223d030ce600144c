import { workspace } from "../../native/workspace.js";
import type { WindowTable } from "../../table.js";
import type { ModelOptions } from "../../types.js";
import { type Attempt, type Bounds, boundsOf, within } from "../bounds.js";
import { describeDonors, donorThresholds, gatherPanel, isDonor, type Panel } from "../donors.js";
import { type Conditioned, condition } from "../gaussian.js";
import { type Bandwidth, type Learnt, learn, loadLearnt } from "../learn.js";
import type { ProbeError } from "../margins.js";
import type { Blend } from "../receivers.js";
import { Receivers } from "../receivers.js";
import { fitBlends, type Trial } from "./blend.js";
import { donorCap, TRIAL_DONORS } from "./donor-cap.js";
import { type Fold, makeFolds } from "./folds.js";
import { choosePrior } from "./prior.js";
import { walk } from "./walk.js";

/** Patients a feature by which the prior pulls the covariance, and h over √|A|: each from the safest down. */
const PRIORS = [40, 12, 3, 0.7];
const BANDWIDTHS = [0.5, 0.35, 0.25, 0.18, 0.12];
/** With so many patients a feature, the prior at the same place is not worth trying. */
const OUTGROWN_AT = [20, 20, 50, Infinity];

export interface Tuning {
  readonly prior: number;
  readonly bandwidth: Bandwidth;
  readonly blends: readonly Blend[];
  /** For each feature, the most donors that are worth their cost. */
  readonly caps: readonly number[];
  readonly bounds: readonly Bounds[];
  /** For each feature, its errors on the probes. */
  readonly errors: readonly ProbeError[][];
  /** A model of most of the patients, from which to learn that of all. */
  readonly start: Learnt | undefined;
}

interface FeatureTrial extends Trial {
  readonly loaded: Learnt;
  readonly panel: Panel;
  readonly deviations: readonly number[];
}

function prepareTrials(
  table: WindowTable,
  fold: Fold,
  learnt: Learnt,
  training: Conditioned,
): FeatureTrial[] {
  const space = workspace();
  const { members, probes } = fold;
  const loaded = loadLearnt(space, learnt);
  const thresholds = donorThresholds(
    table,
    fold.byHash,
    (row) => table.hashOf(row),
    Array(table.features).fill(TRIAL_DONORS),
  );
  const chosen = [...members.keys()].filter((i) =>
    isDonor(training, i, table.hashOf(members[i]!), thresholds),
  );
  const hashes = space.ints(chosen.map((i) => table.hashOf(members[i]!)));
  const donors = { ids: [], hashes, cells: describeDonors(space, training, chosen, loaded) };
  condition(space, probes, loaded.gaussian, fold.undisguised);
  return fold.hidden.map(({ rows, truths }, j) => ({
    loaded,
    truths,
    panel: gatherPanel(space, loaded, j, thresholds[j]!, donors),
    receivers: Receivers.reserve(space, rows.length).describe(space, probes, space.ints(rows), j, loaded),
    deviations: rows.map((row) => Math.sqrt(probes.variances[row * probes.features + j]!)),
  }));
}

interface Weighing {
  readonly bandwidth: Bandwidth;
  readonly blends: readonly Blend[];
  readonly caps: readonly number[];
  /** By feature. */
  readonly attempts: readonly (Attempt & { readonly deviation: number })[][];
  readonly squares: number[];
}

function tryBandwidth(trials: FeatureTrial[][], bandwidth: Bandwidth): Weighing {
  for (const [j, own] of trials.entries()) {
    for (const { receivers, loaded, panel } of own) receivers.weigh(workspace(), loaded, j, bandwidth, panel);
  }
  const blends = fitBlends(trials);
  const squares: number[] = [];
  const attempts = trials.map((own, j) => {
    const made: Weighing["attempts"][number] = [];
    for (const { receivers, truths, deviations } of own) {
      for (let r = 0; r < truths.length; r++) {
        const estimate = receivers.estimate(r, blends[j]!);
        squares.push((truths[r]! - estimate) ** 2);
        made.push({ estimate, truth: truths[r]!, deviation: deviations[r]! });
      }
    }
    return made;
  });
  const caps = trials.map((own, j) => donorCap(own, blends[j]!));
  return { bandwidth, blends, caps, attempts, squares };
}

export interface Effort {
  readonly folds: number;
  readonly iterations: number;
}

/** Chooses the prior, the bandwidth and the blends by imputing hidden cells of `sample`: rows in hash order. */
export function tune(
  table: WindowTable,
  sample: Int32Array,
  strangers: Int32Array,
  effort: Effort,
  options: ModelOptions,
): Tuning {
  const { features } = table;
  return workspace().scoped(() => {
    const folds = makeFolds(table, sample, effort.folds, options.seed);
    const priors = PRIORS.filter((_, step) => table.rows / Math.max(1, features) < OUTGROWN_AT[step]!).map(
      (prior) => prior * features,
    );
    const { prior, gaussians } = choosePrior(folds, priors, effort.iterations);
    let start: Learnt | undefined;
    const byFold = folds.map((fold, f) => {
      const { learnt, conditioned } = learn(fold.training, { gaussian: gaussians[f]!, strangers }, options);
      start = learnt;
      return prepareTrials(table, fold, learnt, conditioned);
    });
    const trials = Array.from({ length: features }, (_, j) => byFold.map((fold) => fold[j]!));
    const relative = options.bandwidth === "auto";
    const sizes = options.bandwidth === "auto" ? BANDWIDTHS : [options.bandwidth];
    const { bandwidth, blends, caps, attempts } = walk(sizes.length, (step) =>
      tryBandwidth(trials, { size: sizes[step]!, relative }),
    );
    const bounds = attempts.map((own, j) => boundsOf(table.scales, j, own));
    const errors = attempts.map((own, j) =>
      own.map(({ estimate: free, truth, deviation }) => {
        const estimate = within(bounds[j]!, free);
        return { estimate, error: (truth - estimate) / deviation };
      }),
    );
    return { prior, bandwidth, blends, caps, bounds, errors, start };
  });
}
