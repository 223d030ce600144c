import type { ModelOptions } from "../../types.js";
import { type FittedRows, rowsIn } from "../design/fitted-rows.js";
import { FOLD_MASKS } from "../design/folds.js";
import { type Identification, identify, requireEnoughPatients } from "../diagnostics/identification.js";
import type { Objective } from "../solver/objective.js";
import { FOLDS } from "../solver/part-sums.js";
import { LambdaSearch } from "./lambda-search.js";
import { gridFrom } from "./linear-cross-validation.js";
import { Path, type PathPoint } from "./path.js";
import { fitUnpenalised, onlyTerms } from "./unpenalised-start.js";

export interface Penalty {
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
  /** Null where a fold holds all the events, or all the rest. */
  readonly point: PathPoint | null;
  readonly identification: Identification;
  readonly restrained: readonly number[];
  readonly searchEnd: SearchEnd;
}

/** A best λ this near the grid's top says that the covariates tell little, and a longer look may find more. */
const NEAR_THE_TOP = 4;

function eventsByFold({ count, events, parts }: FittedRows): number[] {
  const byFold = new Array<number>(FOLDS).fill(0);
  for (let i = 0; i < count; i++) byFold[parts[i]! % FOLDS]! += events[i]!;
  return byFold;
}

/** What each fold's loss is a sum over; null if the others could not be fitted without some fold. */
function foldSizes(rows: FittedRows): number[] | null {
  const events = eventsByFold(rows);
  const episodes = FOLD_MASKS.map((mask) => rowsIn(rows, mask));
  const timed = rows.tieDurations.length > 1;
  const spread = (counts: number[]): boolean => counts.filter((count) => count > 0).length > 1;
  if (!spread(events) || !(timed || spread(episodes.map((count, fold) => count - events[fold]!))))
    return null;
  return timed ? events : episodes;
}

const identifyOn = (path: Path, rows: FittedRows): Identification =>
  identify({ ...path.expansion.whole, patients: rows.count });

function settle(
  path: Path,
  rows: FittedRows,
  { rule }: Penalty,
  grid: readonly number[],
  from: number | undefined,
): Pick<SettledLambda, "path" | "lambda" | "point" | "searchEnd"> {
  const sizes = foldSizes(rows);
  if (typeof rule === "number" || !sizes) {
    const lambda = typeof rule === "number" ? rule : grid[0]!;
    // A leap to a small λ is slower than a few strides, and less sure.
    if (from === undefined && lambda > 0)
      for (let step = 6; grid[step]! > lambda; step += 6) path.approach(grid[step]!);
    const point = sizes && path.crossValidate(lambda);
    return { path, lambda, point, searchEnd: { beta: point?.beta ?? path.approach(lambda), grid, best: 0 } };
  }
  const search = new LambdaSearch(grid, (lambda) => path.crossValidate(lambda));
  const best = from === undefined ? search.survey() : search.descendFrom(from);
  const point = search.at(rule === "cv" ? best : search.withinStandardError(best, sizes));
  return { path, lambda: point.lambda, point, searchEnd: { beta: search.at(best).beta, grid, best } };
}

/** From nothing: first the terms that have no penalty, then down the grid of λ. */
export function tuneAfresh(objective: Objective, penalty: Penalty): SettledLambda {
  const { rows } = objective;
  const order = Array.from(rows.order);
  let path = new Path(
    objective,
    onlyTerms(objective, order, rows.kept),
    penalty.gamma,
    objective.withoutCovariates(),
  );
  const identification = identifyOn(path, rows);
  const plain = penalty.rule === 0;
  if (plain) requireEnoughPatients("A fit with no penalty", identification, rows.count);
  const free = (plain ? order : order.slice(0, rows.kept)).filter((j) =>
    identification.independent.includes(j),
  );
  const penalised = plain ? [] : order.slice(rows.kept);
  const { beta, score, restrained } = fitUnpenalised(objective, free);
  if (plain || rows.kept > 0) {
    path = new Path(
      objective,
      onlyTerms(objective, [...free, ...penalised], free.length),
      penalty.gamma,
      beta,
    );
  }
  const steepest = penalised.reduce((most, j) => Math.max(most, Math.abs(score[j]!) / rows.count), 0);
  const grid = gridFrom(steepest, penalty.gamma, rows.count > rows.features);
  return { ...settle(path, rows, penalty, grid, undefined), identification, restrained };
}

/** From the last solution, along a short path around its λ. Undefined where that is not enough. */
export function tuneNear(
  objective: Objective,
  penalty: Penalty,
  { beta, grid, best }: SearchEnd,
): SettledLambda | undefined {
  const { rows } = objective;
  const path = new Path(
    objective,
    onlyTerms(objective, Array.from(rows.order), rows.kept),
    penalty.gamma,
    beta,
  );
  const identification = identifyOn(path, rows);
  // Where several solutions are equally good, the one found must not depend on the last refit.
  if (!identification.unique) return undefined;
  const settled = settle(path, rows, penalty, grid, best);
  const doubtful = typeof penalty.rule !== "number" && settled.searchEnd.best < NEAR_THE_TOP;
  return doubtful ? undefined : { ...settled, identification, restrained: [] };
}
