import { workspace } from "../../native/workspace.js";
import type { Block } from "../design/blocks.js";
import { FOLD_MASKS } from "../design/folds.js";
import { ALL_PARTS } from "../likelihood/likelihood.js";
import { type Standardization, standardizationOf } from "../solver/gram-problem.js";
import { minimize } from "../solver/newton.js";
import { rowsIn } from "../solver/objective.js";
import { blockPenalty, type Minimum } from "../solver/penalty.js";
import { type EventObjective, Expansion } from "./expansion.js";

/** The squared length, in standard errors, of the step that ends a fit: for cross-validation, and for the model. */
const LAST_STEP = { rough: 0.02, exact: 1e-9 } as const;
/** Past this distance from the anchor, the quadratic's minimum is a worse start than a known solution. */
const TOO_FAR = 15;

export interface PathPoint {
  readonly lambda: number;
  readonly beta: Float64Array;
  /** Each fold's β, fitted without it, and its loss under that β. */
  readonly folds: readonly { readonly beta: Float64Array; readonly loss: number }[];
}

/**
 * Fits and cross-validates at any λ. A fit comes from the current expansion where it lands near the anchor,
 * as all ten folds do in a large window. Otherwise Newton's method takes it from there.
 */
export class Path {
  expansion: Expansion;
  private readonly visited: PathPoint[] = [];
  /** The workspace address at which each expansion overwrites the last. */
  private readonly floor: number;
  private readonly standardization: Standardization;

  /** Only the terms of `blocks` are fitted. */
  constructor(
    private readonly objective: EventObjective,
    blocks: readonly Block[],
    private readonly gamma: number,
    start: Float64Array,
  ) {
    const { rows } = objective;
    this.standardization = standardizationOf(rows, blocks, (j) => Number(rows.factors[j]! > 0));
    this.floor = workspace().reserve(0);
    this.expansion = new Expansion(objective, this.standardization, start);
  }

  anchorAt(beta: Float64Array): void {
    workspace().shrinkLast(this.floor, 0);
    this.expansion = new Expansion(this.objective, this.standardization, beta);
  }

  /** A rough fit to all rows, with the anchor near it. */
  approach(lambda: number): Float64Array {
    const known = this.nearest(lambda)?.beta ?? this.expansion.anchor;
    const guess = this.expansion.solve(ALL_PARTS, lambda, this.gamma, known);
    const distance = this.expansion.distanceTo(guess);
    if (distance <= 1) return guess;
    const start = distance < TOO_FAR ? guess : known;
    this.anchorAt(distance < 2 ? guess : this.refine(ALL_PARTS, lambda, start, "rough").beta);
    return this.expansion.solve(ALL_PARTS, lambda, this.gamma, this.expansion.anchor);
  }

  solve(lambda: number): Minimum {
    return this.refine(ALL_PARTS, lambda, this.approach(lambda), "exact");
  }

  crossValidate(lambda: number): PathPoint {
    const beta = this.approach(lambda);
    const { expansion, objective } = this;
    const nearest = this.nearest(lambda);
    expansion.poolFolds();
    const folds = FOLD_MASKS.map((heldOut, fold) => {
      const mask = ALL_PARTS ^ heldOut;
      const guess = expansion.solve(mask, lambda, this.gamma, nearest?.folds[fold]?.beta ?? beta);
      const distance = expansion.distanceTo(guess);
      if (distance <= 1) return { beta: guess, loss: expansion.heldOutLoss(fold, guess) };
      const refined = this.refine(mask, lambda, distance < TOO_FAR ? guess : beta, "rough").beta;
      const [loss] = objective.likelihood.heldOutLosses(objective.predict(refined), [heldOut]);
      return { beta: refined, loss: loss! };
    });
    this.visited.push({ lambda, beta, folds });
    return this.visited.at(-1)!;
  }

  private nearest(lambda: number): PathPoint | undefined {
    const gap = (point: PathPoint): number => Math.abs(Math.log(point.lambda / lambda));
    return this.visited.reduce<PathPoint | undefined>(
      (best, point) => (best && gap(best) <= gap(point) ? best : point),
      undefined,
    );
  }

  private refine(
    mask: number,
    lambda: number,
    start: Float64Array,
    precision: keyof typeof LAST_STEP,
  ): Minimum {
    const { objective, standardization, gamma } = this;
    return workspace().scoped(() => {
      const information = this.expansion.information(mask);
      const penalty = blockPenalty(
        standardization,
        lambda * rowsIn(objective.rows, mask),
        gamma,
        precision === "exact",
      );
      const convergence = { length: LAST_STEP[precision] };
      return minimize({ objective, penalty, mask, start, information, convergence });
    });
  }
}
