import type { FitSummary, ModelOptions } from "../../types.js";
import { termsIn, unpenalisedTerms } from "../design/blocks.js";
import type { Design } from "../design/design.js";
import { type FittedRows, isLarge } from "../design/fitted-rows.js";
import { FOLD_MASKS } from "../design/folds.js";
import { concordanceInFolds, separates } from "../diagnostics/concordance.js";
import { isWeak, selectionFrequencies } from "../diagnostics/selection.js";
import { leadingTerms, separatingTerms } from "../diagnostics/separation.js";
import { ALL_PARTS, type EventLikelihood } from "../likelihood/likelihood.js";
import type { Regression, Residuals, StandardizedFit } from "../regression.js";
import { Objective } from "../solver/objective.js";
import type { EventObjective } from "../tuning/expansion.js";
import {
  type PenaltyRule,
  type SearchEnd,
  type SettledLambda,
  tuneAfresh,
  tuneNear,
} from "../tuning/tuning.js";

/** A ridge on each row that is too faint to move an estimate, and yet gives every loss a minimum. */
const FAINT_RIDGE = 1e-9;
/** Once the events have grown or shrunk by this factor, the whole range of λ is searched again. */
const EVENTS_CHANGED = { usually: 1.25, inLargeDesign: 4 };
/**
 * Below this many values, every refit searches all of λ. That costs little, and makes a refit equal to a
 * first fit.
 */
const VALUES_WORTH_A_SHORT_PATH = 25_000;
/** Above this concordance, a fit is tried with next to no penalty to see whether it separates. */
const SUSPICIOUS = 0.97;
/** An unpenalised coefficient may be diverging if it moves some row's linear predictor by more than this. */
const LARGE_EFFECT = 12;

type RefitKind = FitSummary["refit"];

export interface EventFit extends Omit<Regression, "figures" | "warnings"> {
  readonly lambda: number;
  /** The cross-validated concordance. */
  readonly concordance: number | null;
}

interface Solved extends SettledLambda {
  readonly objective: EventObjective;
  readonly beta: Float64Array;
  readonly converged: boolean;
}

/** The penalised fit of a likelihood to one window, refit after refit. */
export class EventRegression {
  private readonly penalty: PenaltyRule;
  private last: { searchEnd: SearchEnd; eventsAtWholeSearch: number } | undefined;

  constructor(private readonly options: ModelOptions) {
    const rule = options.penalty === "none" ? 0 : options.lambda;
    this.penalty = { rule, gamma: rule === 0 ? 1 : options.gamma };
  }

  /** Fits the coefficients with no diagnostics. The likelihood is left evaluated at them. */
  solve(
    rows: FittedRows,
    likelihood: EventLikelihood,
    refit: RefitKind,
  ): StandardizedFit & { converged: boolean } {
    const solved = this.settle(rows, likelihood, refit);
    solved.objective.evaluate(solved.beta, ALL_PARTS);
    return standardizedFit(rows, solved);
  }

  /** Fits the coefficients with their diagnostics. The likelihood is left evaluated at them. */
  fit({ curves }: Design, rows: FittedRows, likelihood: EventLikelihood, refit: RefitKind): EventFit {
    const solved = this.settle(rows, likelihood, refit);
    const { objective, path, lambda, point, identification } = solved;
    let concordance: number | null = null;
    let weak = false;
    if (point) {
      for (const [fold, { beta }] of point.folds.entries()) objective.predict(beta, FOLD_MASKS[fold]);
      concordance = concordanceInFolds(rows, objective.predictors);
      const plain = likelihood.heldOutLosses(objective.predict(objective.withoutCovariates()), FOLD_MASKS);
      weak = isWeak(point.folds.map(({ loss }, fold) => plain[fold]! - loss));
    }
    const fit = standardizedFit(rows, solved);
    const { sums, whole } = path.expansion;
    const solution = {
      beta: fit.beta,
      lambda: (lambda * rows.count) / whole.totalWeight,
      gamma: this.penalty.gamma,
      patientHashes: rows.patientHashes,
      weak,
      curves,
    };
    const frequencies = selectionFrequencies(sums, whole, solution, this.options.seed);
    const separating = separatingIn(solved, concordance);
    if (separating.length > 0) this.last = undefined;
    objective.evaluate(solved.beta, ALL_PARTS);
    return {
      ...fit,
      outcome: { mean: 0, spread: 1 },
      lambda,
      concordance,
      frequencies,
      identification,
      weak,
      separating,
      residuals: residualsOf(rows, likelihood),
    };
  }

  private settle(rows: FittedRows, likelihood: EventLikelihood, refit: RefitKind): Solved {
    const objective = new Objective(rows, likelihood, FAINT_RIDGE);
    const finish = (tuning: SettledLambda): Solved => ({
      ...tuning,
      ...tuning.path.solve(tuning.lambda),
      objective,
    });
    const { last, penalty } = this;
    this.last = undefined;
    const isWarm = last && mayStartFromLast(rows, last.eventsAtWholeSearch, refit);
    const tuning = isWarm ? tuneNear(objective, penalty, last.searchEnd) : undefined;
    const near = tuning && finish(tuning);
    const trusted = near?.converged && !mayRunAway(rows, near);
    const solved = trusted ? near : finish(tuneAfresh(objective, penalty));
    const isWorthKeeping = rows.count * rows.width >= VALUES_WORTH_A_SHORT_PATH;
    if (isWorthKeeping && solved.converged && solved.restrained.length === 0) {
      this.last = {
        searchEnd: solved.searchEnd,
        eventsAtWholeSearch: trusted ? last!.eventsAtWholeSearch : rows.eventCount,
      };
    }
    return solved;
  }
}

/** A full refit searches the whole range of λ, so that it equals a first fit, unless that would be most of its time. */
function mayStartFromLast(rows: FittedRows, eventsAtWholeSearch: number, refit: RefitKind): boolean {
  const change = Math.max(rows.eventCount / eventsAtWholeSearch, eventsAtWholeSearch / rows.eventCount);
  if (isLarge(rows)) return change < EVENTS_CHANGED.inLargeDesign;
  return refit === "incremental" && change < EVENTS_CHANGED.usually;
}

function mayRunAway({ blocks, reach }: FittedRows, { beta, lambda }: Solved): boolean {
  const free = lambda === 0 ? termsIn(blocks) : unpenalisedTerms(blocks);
  return free.some((j) => Math.abs(beta[j]!) * reach[j]! > LARGE_EFFECT);
}

function residualsOf({ places, count }: FittedRows, likelihood: EventLikelihood): Residuals {
  const [residuals, weights] = [new Float64Array(count), new Float64Array(count)];
  for (let i = 0; i < count; i++) {
    residuals[i] = likelihood.residuals[places[i]!]!;
    weights[i] = likelihood.weights[places[i]!]!;
  }
  return { residuals, weights };
}

function standardizedFit(rows: FittedRows, solved: Solved): StandardizedFit & { converged: boolean } {
  const beta = solved.beta.slice(0, rows.features);
  const factors = rows.factors.slice(0, rows.features);
  const intercept = beta.reduce(
    (sum, value, j) => sum - value * factors[j]! * rows.means[j]!,
    solved.beta[rows.features + 1]!,
  );
  return { beta, factors, intercept, converged: solved.converged };
}

function separatingIn({ objective, path, lambda, restrained }: Solved, concordance: number | null): number[] {
  const { rows } = objective;
  const alone = separatingTerms(rows);
  if (alone.length > 0 || restrained.length > 0) return alone.length > 0 ? alone : [...restrained];
  if ((concordance ?? 0) < SUSPICIOUS) return [];
  for (const share of lambda === 0 ? [0] : [0.1, 1e-2, 1e-3, 1e-4]) {
    const { beta, converged } = path.solve(lambda * share);
    const predictors = objective.predict(beta);
    // Cox's hazards can overflow before the separation is complete, so a failure to converge counts too.
    if (!converged || separates(rows, (row) => predictors[row]!)) return leadingTerms(beta, rows.features);
  }
  return [];
}
