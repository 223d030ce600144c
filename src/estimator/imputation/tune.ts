import { workspace } from "../native/workspace.js";
import { mix, uniformStream } from "../random.js";
import type { WindowTable } from "../table.js";
import type { ModelOptions } from "../types.js";
import { fitBlends, type Trial } from "./blend.js";
import { donorCap, TRIAL_DONORS } from "./donor-cap.js";
import { describeDonors, donorThresholds, gatherPanel, isDonor, type Panel } from "./donors.js";
import {
  type Conditioned,
  condition,
  fitGaussian,
  type Gaussian,
  independentGaussian,
  loadGaussian,
  type Rows,
  withRoomToCondition,
} from "./gaussian.js";
import { type Bandwidth, type Learnt, learn, loadLearnt } from "./learn.js";
import { disguise, loadRows, type Probes } from "./probes.js";
import type { Blend } from "./receivers.js";
import { Receivers } from "./receivers.js";

const PROBES = 800;
const TRIALS_A_FEATURE = 500;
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
  /** For each feature, its errors on the probes over their Gaussian standard deviations. */
  readonly errors: readonly number[][];
  /** A model of most of the patients, from which to learn that of all. */
  readonly start: Learnt | undefined;
}

/** Probes, and the other patients, from whom alone their hidden cells are imputed. */
interface Fold {
  /** Rows of the table, by hash and by position. */
  readonly byHash: readonly number[];
  readonly members: Int32Array;
  readonly training: Rows;
  readonly probes: Conditioned;
  readonly hidden: Probes["hidden"];
}

interface FeatureTrial extends Trial {
  readonly loaded: Learnt;
  readonly panel: Panel;
  readonly deviations: readonly number[];
}

function makeFolds(table: WindowTable, sample: Int32Array, most: number, seed: number): Fold[] {
  const stride = Math.max(5, Math.floor(sample.length / PROBES));
  const count =
    sample.length < stride ? 0 : Math.min(most, stride, Math.ceil((PROBES * stride) / sample.length));
  const uniform = uniformStream(mix(1, seed));
  return Array.from({ length: count }, (_, fold) => {
    const byHash = [...sample].filter((_, rank) => rank % stride !== fold);
    const members = new Int32Array(byHash).sort();
    const probes = [...sample].filter((_, rank) => rank % stride === fold);
    const { rows, hidden } = disguise(table, probes, TRIALS_A_FEATURE / count, uniform);
    return {
      byHash,
      members,
      training: loadRows(table, members),
      probes: withRoomToCondition(workspace(), rows),
      hidden,
    };
  });
}

/** Goes down the candidates for as long as the next lowers the squared error by a standard error. */
function walk<Candidate extends { squares: number[] }>(
  count: number,
  attempt: (step: number, last?: Candidate) => Candidate,
): Candidate {
  let best = attempt(0);
  for (let step = 1; step < count; step++) {
    const next = attempt(step, best);
    let gain = 0;
    let scatter = 0;
    for (let i = 0; i < next.squares.length; i++) {
      gain += best.squares[i]! - next.squares[i]!;
      scatter += (best.squares[i]! - next.squares[i]!) ** 2;
    }
    if (!(gain > Math.sqrt(scatter))) break;
    best = next;
  }
  return best;
}

function choosePrior(
  folds: readonly Fold[],
  priors: number[],
  iterations: number,
): { prior: number; gaussians: Gaussian[] } {
  const space = workspace();
  return walk<{ prior: number; gaussians: Gaussian[]; squares: number[] }>(priors.length, (step, last) => {
    const squares: number[] = [];
    const gaussians = folds.map(({ training, probes, hidden }, fold) => {
      const start = last?.gaussians[fold] ?? independentGaussian(training.features, training.width);
      const gaussian = fitGaussian(training, priors[step]!, start, last ? iterations / 2 : iterations);
      if (priors.length === 1) return gaussian;
      space.scoped(() => condition(space, probes, loadGaussian(space, gaussian), true));
      for (const [j, { rows, truths }] of hidden.entries()) {
        for (let r = 0; r < rows.length; r++)
          squares.push((truths[r]! - probes.means[rows[r]! * probes.features + j]!) ** 2);
      }
      return gaussian;
    });
    return { prior: priors[step]!, gaussians, squares };
  });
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
  condition(space, probes, loaded.gaussian, true);
  return fold.hidden.map(({ rows, truths }, j) => ({
    loaded,
    truths,
    panel: gatherPanel(space, loaded, j, thresholds[j]!, donors),
    receivers: Receivers.reserve(space, rows.length).describe(space, probes, space.ints(rows), j, loaded),
    deviations: rows.map((row) => Math.sqrt(probes.variances[row * probes.features + j]!)),
  }));
}

function tryBandwidth(
  trials: FeatureTrial[][],
  bandwidth: Bandwidth,
): Omit<Tuning, "prior" | "start"> & { squares: number[] } {
  for (const [j, own] of trials.entries()) {
    for (const { receivers, loaded, panel } of own) receivers.weigh(workspace(), loaded, j, bandwidth, panel);
  }
  const blends = fitBlends(trials);
  const squares: number[] = [];
  const errors = trials.map((own, j) => {
    const scaled: number[] = [];
    for (const { receivers, truths, deviations } of own) {
      for (let r = 0; r < truths.length; r++) {
        const error = truths[r]! - receivers.estimate(r, blends[j]!);
        squares.push(error * error);
        scaled.push(error / deviations[r]!);
      }
    }
    return scaled;
  });
  const caps = trials.map((own, j) => donorCap(own, blends[j]!));
  return { bandwidth, blends, caps, errors, squares };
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
    const { bandwidth, blends, caps, errors } = walk(sizes.length, (step) =>
      tryBandwidth(trials, { size: sizes[step]!, relative }),
    );
    return { prior, bandwidth, blends, caps, errors, start };
  });
}
