import { workspace } from "../../native/workspace.js";
import type { WindowTable } from "../../table.js";
import type { ModelOptions } from "../../types.js";
import { type Conditioned, condition } from "../gaussian.js";
import type { HeldOutError } from "../margins.js";
import { type Attempt, type Bounds, boundsOf, within } from "../tuned/bounds.js";
import {
  type Bandwidth,
  type ConditionalModel,
  learnConditionalModel,
  loadConditionalModel,
} from "../tuned/conditional-model.js";
import { type DonorPool, describeDonors, donorThresholds, gatherPool } from "../tuned/donors.js";
import type { Blend } from "../tuned/receivers.js";
import { Receivers } from "../tuned/receivers.js";
import { fitBlends, normalEquationsOf, type Trial } from "./blend.js";
import { donorCap, TRIAL_DONORS } from "./donor-cap.js";
import { type Fold, makeFolds } from "./folds.js";
import { choosePrior } from "./prior.js";
import { chooseStepwise } from "./stepwise.js";

/** Candidates, safest first, for the covariance prior's weight in rows per feature, and for h / √|A|. */
const PRIORS = [40, 12, 3, 0.7];
const BANDWIDTHS = [0.5, 0.35, 0.25, 0.18, 0.12];
/** The trials of this many features are enough to choose one h for all. */
const MOST_BANDWIDTH_FEATURES = 16;
/** For each of `PRIORS`, the number of rows per feature from which it is no longer tried. */
const OUTGROWN_AT = [20, 20, 50, Infinity];

export interface TuningResult {
  readonly prior: number;
  readonly bandwidth: Bandwidth;
  readonly blends: readonly Blend[];
  /** For each feature, the most donors that are worth their cost. */
  readonly caps: readonly number[];
  readonly bounds: readonly Bounds[];
  /** For each feature, its errors on the held-out rows. */
  readonly errors: readonly HeldOutError[][];
  /** The last fold's model, which is a warm start for the model of all rows. */
  readonly start: ConditionalModel | undefined;
}

interface FeatureTrial extends Trial {
  readonly loaded: ConditionalModel;
  readonly pool: DonorPool;
  readonly deviations: readonly number[];
}

function prepareTrials(
  table: WindowTable,
  fold: Fold,
  conditional: ConditionalModel,
  training: Conditioned,
  wanted: readonly number[],
): Map<number, FeatureTrial> {
  const space = workspace();
  const { members, heldOut } = fold;
  const loaded = loadConditionalModel(space, conditional);
  const thresholds = donorThresholds(
    table,
    fold.byHash,
    (row) => table.hashOf(row),
    Array(table.features).fill(TRIAL_DONORS),
  );
  const highest = Math.max(...wanted.map((j) => thresholds[j]!));
  const chosen = [...members.keys()].filter((i) => table.hashOf(members[i]!) <= highest);
  const hashes = space.ints(chosen.map((i) => table.hashOf(members[i]!)));
  const donors = { ids: [], hashes, cells: describeDonors(space, training, chosen, loaded) };
  condition(space, heldOut, loaded.gaussian, fold.firstUnmasked);
  return new Map(
    wanted.map((j) => {
      const { rows, truths } = fold.hidden[j]!;
      const pool = gatherPool(space, loaded, j, thresholds[j]!, donors);
      const receivers = Receivers.reserve(space, rows.length).describe(
        space,
        heldOut,
        space.ints(rows),
        j,
        loaded,
      );
      const deviations = rows.map((row) => Math.sqrt(heldOut.variances[row * heldOut.features + j]!));
      return [j, { loaded, truths, pool, receivers, deviations }];
    }),
  );
}

/** What one feature's trials give at one bandwidth. */
interface Weighed {
  readonly equations: Float64Array;
  readonly trials: readonly FeatureTrial[];
}

/** Weighs copies of the trials, so that the sums of the previous bandwidth are kept. */
function weigh(own: readonly FeatureTrial[], j: number, bandwidth: Bandwidth): Weighed {
  const space = workspace();
  const trials = own.map((trial) => {
    const receivers = new Receivers(space.doubles(trial.receivers.doubles));
    receivers.weigh(space, trial.loaded, j, bandwidth, trial.pool);
    return { ...trial, receivers };
  });
  return { equations: normalEquationsOf(trials), trials };
}

const blendsOf = (weighed: readonly Weighed[], pooledFeatures: readonly number[]): Blend[] =>
  fitBlends(
    weighed.map(({ equations }) => equations),
    pooledFeatures,
  );

function attemptsOf({ trials }: Weighed, blend: Blend): (Attempt & { readonly deviation: number })[] {
  const attempts: (Attempt & { readonly deviation: number })[] = [];
  for (const { receivers, truths, deviations } of trials) {
    for (let r = 0; r < truths.length; r++)
      attempts.push({ estimate: receivers.estimate(r, blend), truth: truths[r]!, deviation: deviations[r]! });
  }
  return attempts;
}

/** Chooses the bandwidth on the trials of some of the `gappy` features, and weighs all trials at that bandwidth. */
function chooseBandwidth(
  trials: readonly FeatureTrial[][],
  gappy: readonly number[],
  options: ModelOptions,
): { bandwidth: Bandwidth; weighed: Weighed[] } {
  const pooledFeatures = gappy.filter(
    (_, at) => at % Math.ceil(gappy.length / MOST_BANDWIDTH_FEATURES) === 0,
  );
  const sizes = options.bandwidth === "auto" ? BANDWIDTHS : [options.bandwidth];
  const { bandwidth, weighed } = chooseStepwise(sizes.length, (step) => {
    const bandwidth = { size: sizes[step]!, relative: options.bandwidth === "auto" };
    const weighed = trials.map((own, j) => weigh(pooledFeatures.includes(j) ? own : [], j, bandwidth));
    const blends = blendsOf(weighed, pooledFeatures);
    const squares: number[] = [];
    for (const j of pooledFeatures) {
      for (const { estimate, truth } of attemptsOf(weighed[j]!, blends[j]!))
        squares.push((truth - estimate) ** 2);
    }
    return { bandwidth, weighed, squares };
  });
  return {
    bandwidth,
    weighed: trials.map((own, j) => (pooledFeatures.includes(j) ? weighed[j]! : weigh(own, j, bandwidth))),
  };
}

/** The `wanted` features are tuned, and the `pooledFeatures` among them decide the settings that all share. */
export interface TuningScope {
  readonly neverObservedWith: Int32Array;
  readonly wanted: readonly number[];
  readonly pooledFeatures: readonly number[];
}

export interface Effort {
  readonly folds: number;
  readonly iterations: number;
}

/** Chooses the prior, the bandwidth and the blends by imputing hidden cells of `sample`: rows in hash order. */
export function tune(
  table: WindowTable,
  sample: Int32Array,
  { neverObservedWith, wanted, pooledFeatures }: TuningScope,
  effort: Effort,
  options: ModelOptions,
): TuningResult {
  const { features } = table;
  return workspace().scoped(() => {
    const folds = makeFolds(table, sample, effort.folds, options.seed);
    const priors = PRIORS.filter((_, step) => table.rows / Math.max(1, features) < OUTGROWN_AT[step]!).map(
      (prior) => prior * features,
    );
    const { prior, gaussians } = choosePrior(folds, priors, effort.iterations);
    let start: ConditionalModel | undefined;
    const byFold = folds.map((fold, f) => {
      const { conditional, conditioned } = learnConditionalModel(
        fold.training,
        { gaussian: gaussians[f]!, neverObservedWith },
        wanted,
        options,
      );
      start = conditional;
      return prepareTrials(table, fold, conditional, conditioned, wanted);
    });
    const trials = Array.from({ length: features }, (_, j) => byFold.flatMap((fold) => fold.get(j) ?? []));
    const { bandwidth, weighed } = chooseBandwidth(trials, pooledFeatures, options);
    const blends = blendsOf(weighed, pooledFeatures);
    const caps = weighed.map((own, j) => donorCap(own.trials, blends[j]!));
    // Bounds and margins both need the attempts in order of estimate.
    const attempts = weighed.map((own, j) =>
      attemptsOf(own, blends[j]!).sort((a, b) => a.estimate - b.estimate),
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
