import type { ModelOptions } from "../../types.js";
import { blockOf, isPenalised, steepestOf, termsIn, unpenalisedTerms } from "../design/blocks.js";
import type { FittedRows } from "../design/fitted-rows.js";
import { FOLD_MASKS, FOLDS } from "../design/folds.js";
import { type Identification, identify, requireEnoughPatients } from "../diagnostics/identification.js";
import { rowsIn } from "../solver/objective.js";
import type { EventObjective } from "./expansion.js";
import { LambdaSearch } from "./lambda-search.js";
import { gridFrom } from "./linear-cross-validation.js";
import { Path, type PathPoint } from "./path.js";
import { fitUnpenalised } from "./unpenalised-start.js";

export interface PenaltyRule {
  readonly rule: ModelOptions["lambda"];
  readonly gamma: number;
}

/** Where a search ended, from which the next can start. */
export interface SearchEnd {
  readonly beta: Float64Array;
  readonly grid: readonly number[];
  /** The step of the grid that had the least loss. */
  readonly best: number;
}

/** A settled λ, and the path on which to solve for it. */
export interface SettledLambda {
  readonly path: Path;
  readonly lambda: number;
  /** The cross-validation at that λ. Null where one fold holds all the events, or all the other rows. */
  readonly point: PathPoint | null;
  readonly identification: Identification;
  readonly restrained: readonly number[];
  readonly searchEnd: SearchEnd;
}

/**
 * If a local search ends within this many steps of the grid's top, the covariates say little there, and a
 * whole search may find more.
 */
const NEAR_THE_TOP = 4;

function eventsByFold({ count, events, parts }: FittedRows): number[] {
  const byFold = new Array<number>(FOLDS).fill(0);
  for (let i = 0; i < count; i++) byFold[parts[i]! % FOLDS]! += events[i]!;
  return byFold;
}

/**
 * The number of terms in each fold's loss: events for Cox, otherwise rows. Null if leaving out some fold
 * would leave nothing to fit.
 */
function foldSizes(rows: FittedRows): number[] | null {
  const events = eventsByFold(rows);
  const sizes = FOLD_MASKS.map((mask) => rowsIn(rows, mask));
  const timed = rows.tieStart.length > 2;
  const spread = (counts: number[]): boolean => counts.filter((count) => count > 0).length > 1;
  if (!spread(events) || !(timed || spread(sizes.map((count, fold) => count - events[fold]!)))) return null;
  return timed ? events : sizes;
}

function settle(
  path: Path,
  rows: FittedRows,
  { rule }: PenaltyRule,
  grid: readonly number[],
  from: number | undefined,
): Pick<SettledLambda, "path" | "lambda" | "point" | "searchEnd"> {
  const sizes = foldSizes(rows);
  if (typeof rule === "number" || !sizes) {
    const lambda = typeof rule === "number" ? rule : grid[0]!;
    // Going straight to a small λ is slower than passing a few larger ones, and less sure to converge.
    if (from === undefined && lambda > 0)
      for (let step = 6; grid[step]! > lambda; step += 6) path.approach(grid[step]!);
    const point = sizes && path.crossValidate(lambda);
    return { path, lambda, point, searchEnd: { beta: point?.beta ?? path.approach(lambda), grid, best: 0 } };
  }
  const search = new LambdaSearch(grid, (lambda) => path.crossValidate(lambda));
  const best = from === undefined ? search.searchWholeGrid() : search.descendFrom(from);
  const point = search.at(rule === "cv" ? best : search.withinStandardError(best, sizes));
  return { path, lambda: point.lambda, point, searchEnd: { beta: search.at(best).beta, grid, best } };
}

/** Starts from nothing: first fits the terms that have no penalty, then goes down the grid of λ. */
export function tuneAfresh(objective: EventObjective, penalty: PenaltyRule): SettledLambda {
  const { rows } = objective;
  let path = new Path(objective, rows.blocks, penalty.gamma, objective.withoutCovariates());
  const identification = identify(path.expansion.whole, rows.count);
  const plain = penalty.rule === 0;
  if (plain) requireEnoughPatients("A fit with no penalty", identification, rows.count);
  const unpenalised = plain ? termsIn(rows.blocks) : unpenalisedTerms(rows.blocks);
  const free = unpenalised.filter((j) => identification.independent.includes(j));
  const penalised = plain ? [] : rows.blocks.filter(isPenalised);
  const { beta, score, restrained } = fitUnpenalised(objective, free);
  if (plain || unpenalised.length > 0) {
    path = new Path(objective, [...free.map((j) => blockOf(j, 0)), ...penalised], penalty.gamma, beta);
  }
  const steepest = steepestOf(score, penalised) / rows.count;
  const grid = gridFrom(steepest, penalty.gamma, rows.count > rows.features);
  return { ...settle(path, rows, penalty, grid, undefined), identification, restrained };
}

/** Starts from the last solution, and goes along a short path around its λ. Undefined where that is not enough. */
export function tuneNear(
  objective: EventObjective,
  penalty: PenaltyRule,
  { beta, grid, best }: SearchEnd,
): SettledLambda | undefined {
  const { rows } = objective;
  const path = new Path(objective, rows.blocks, penalty.gamma, beta);
  const identification = identify(path.expansion.whole, rows.count);
  // Where several solutions are equally good, the one found must not depend on the last refit.
  if (!identification.unique) return undefined;
  const settled = settle(path, rows, penalty, grid, best);
  const doubtful = typeof penalty.rule !== "number" && settled.searchEnd.best < NEAR_THE_TOP;
  return doubtful ? undefined : { ...settled, identification, restrained: [] };
}
