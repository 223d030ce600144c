import { workspace } from "../../native/workspace.js";
import type { WindowTable } from "../../table.js";
import type { ModelOptions } from "../../types.js";
import { type Attempt, type Bounds, boundsOf, within } from "../bounds.js";
import { describeDonors, donorThresholds, gatherPanel, type Panel } from "../donors.js";
import { type Conditioned, condition } from "../gaussian.js";
import { type Bandwidth, type Learnt, learn, loadLearnt } from "../learn.js";
import type { ProbeError } from "../margins.js";
import type { Blend } from "../receivers.js";
import { Receivers } from "../receivers.js";
import { evidenceOf, fitBlends, type Trial } from "./blend.js";
import { donorCap, TRIAL_DONORS } from "./donor-cap.js";
import { type Fold, makeFolds } from "./folds.js";
import { choosePrior } from "./prior.js";
import { walk } from "./walk.js";

/** Patients a feature by which the prior pulls the covariance, and h over √|A|: each from the safest down. */
const PRIORS = [40, 12, 3, 0.7];
const BANDWIDTHS = [0.5, 0.35, 0.25, 0.18, 0.12];
/** The trials of so many features are enough to choose one h for all. */
const BANDWIDTH_JUDGES = 16;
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
  wanted: readonly number[],
): Map<number, FeatureTrial> {
  const space = workspace();
  const { members, probes } = fold;
  const loaded = loadLearnt(space, learnt);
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
  condition(space, probes, loaded.gaussian, fold.undisguised);
  return new Map(
    wanted.map((j) => {
      const { rows, truths } = fold.hidden[j]!;
      const panel = gatherPanel(space, loaded, j, thresholds[j]!, donors);
      const receivers = Receivers.reserve(space, rows.length).describe(
        space,
        probes,
        space.ints(rows),
        j,
        loaded,
      );
      const deviations = rows.map((row) => Math.sqrt(probes.variances[row * probes.features + j]!));
      return [j, { loaded, truths, panel, receivers, deviations }];
    }),
  );
}

/** What one feature's trials give at one bandwidth. */
interface Weighed {
  readonly evidence: Float64Array;
  readonly trials: readonly FeatureTrial[];
}

/** The trials get sums of their own, so that those of the last bandwidth stay. */
function weigh(own: readonly FeatureTrial[], j: number, bandwidth: Bandwidth): Weighed {
  const space = workspace();
  const trials = own.map((trial) => {
    const receivers = new Receivers(space.doubles(trial.receivers.doubles));
    receivers.weigh(space, trial.loaded, j, bandwidth, trial.panel);
    return { ...trial, receivers };
  });
  return { evidence: evidenceOf(trials), trials };
}

const blendsOf = (weighed: readonly Weighed[], judges: readonly number[]): Blend[] =>
  fitBlends(
    weighed.map(({ evidence }) => evidence),
    judges,
  );

function attemptsOf({ trials }: Weighed, blend: Blend): (Attempt & { readonly deviation: number })[] {
  const attempts: (Attempt & { readonly deviation: number })[] = [];
  for (const { receivers, truths, deviations } of trials) {
    for (let r = 0; r < truths.length; r++)
      attempts.push({ estimate: receivers.estimate(r, blend), truth: truths[r]!, deviation: deviations[r]! });
  }
  return attempts;
}

/** Walks down the bandwidths on the trials of some of the `gappy` features, and weighs those of the others at the best. */
function chooseBandwidth(
  trials: readonly FeatureTrial[][],
  gappy: readonly number[],
  options: ModelOptions,
): { bandwidth: Bandwidth; weighed: Weighed[] } {
  const judges = gappy.filter((_, at) => at % Math.ceil(gappy.length / BANDWIDTH_JUDGES) === 0);
  const sizes = options.bandwidth === "auto" ? BANDWIDTHS : [options.bandwidth];
  const { bandwidth, weighed } = walk(sizes.length, (step) => {
    const bandwidth = { size: sizes[step]!, relative: options.bandwidth === "auto" };
    const weighed = trials.map((own, j) => weigh(judges.includes(j) ? own : [], j, bandwidth));
    const blends = blendsOf(weighed, judges);
    const squares: number[] = [];
    for (const j of judges) {
      for (const { estimate, truth } of attemptsOf(weighed[j]!, blends[j]!))
        squares.push((truth - estimate) ** 2);
    }
    return { bandwidth, weighed, squares };
  });
  return {
    bandwidth,
    weighed: trials.map((own, j) => (judges.includes(j) ? weighed[j]! : weigh(own, j, bandwidth))),
  };
}

/** Which features are tuned, and which of those choose what all share. */
export interface TuningScope {
  readonly strangers: Int32Array;
  readonly wanted: readonly number[];
  readonly judges: readonly number[];
}

export interface Effort {
  readonly folds: number;
  readonly iterations: number;
}

/** Chooses the prior, the bandwidth and the blends by imputing hidden cells of `sample`: rows in hash order. */
export function tune(
  table: WindowTable,
  sample: Int32Array,
  { strangers, wanted, judges }: TuningScope,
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
      const { learnt, conditioned } = learn(
        fold.training,
        { gaussian: gaussians[f]!, strangers },
        wanted,
        options,
      );
      start = learnt;
      return prepareTrials(table, fold, learnt, conditioned, wanted);
    });
    const trials = Array.from({ length: features }, (_, j) => byFold.flatMap((fold) => fold.get(j) ?? []));
    const { bandwidth, weighed } = chooseBandwidth(trials, judges, options);
    const blends = blendsOf(weighed, judges);
    const caps = weighed.map((own, j) => donorCap(own.trials, blends[j]!));
    // Bounds and margins both take them in this order.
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
