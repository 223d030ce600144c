import { workspace } from "../../native/workspace.js";
import { ALL_PARTS, FOLD_MASKS } from "../design/folds.js";
import type { Standardization } from "../solver/gram-problem.js";
import { minimize, type NewtonTask } from "../solver/newton.js";
import type { Objective } from "../solver/objective.js";
import { Expansion } from "./expansion.js";

/** Past this distance from the anchor, the quadratic's minimum is a worse start than a known solution. */
const WILD = 15;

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
  /** Each expansion takes the place of the last, from here up in the workspace. */
  private readonly floor = workspace().reserve(0);

  constructor(
    private readonly objective: Objective,
    private readonly standardization: Standardization,
    private readonly gamma: number,
    start: Float64Array,
  ) {
    this.expansion = new Expansion(objective, standardization, start);
  }

  anchorAt(beta: Float64Array): void {
    workspace().shrinkLast(this.floor, 0);
    this.expansion = new Expansion(this.objective, this.standardization, beta);
  }

  /** A rough fit to everyone, with the anchor near it. */
  approach(lambda: number): Float64Array {
    const known = this.nearest(lambda)?.beta ?? this.expansion.anchor;
    const guess = this.expansion.solve(ALL_PARTS, lambda, this.gamma, known);
    const distance = this.expansion.distanceTo(guess);
    if (distance <= 1) return guess;
    const start = distance < WILD ? guess : known;
    this.anchorAt(distance < 2 ? guess : this.refine(ALL_PARTS, lambda, start, "rough").beta);
    return this.expansion.solve(ALL_PARTS, lambda, this.gamma, this.expansion.anchor);
  }

  solve(lambda: number): { beta: Float64Array; converged: boolean } {
    return this.refine(ALL_PARTS, lambda, this.approach(lambda), "exact");
  }

  crossValidate(lambda: number): PathPoint {
    const beta = this.approach(lambda);
    const { expansion } = this;
    const nearest = this.nearest(lambda);
    expansion.poolFolds();
    const folds = FOLD_MASKS.map((heldOut, fold) => {
      const mask = ALL_PARTS ^ heldOut;
      const guess = expansion.solve(mask, lambda, this.gamma, nearest?.folds[fold]?.beta ?? beta);
      const distance = expansion.distanceTo(guess);
      if (distance <= 1) return { beta: guess, loss: expansion.heldOutLoss(fold, guess) };
      const refined = this.refine(mask, lambda, distance < WILD ? guess : beta, "rough").beta;
      return { beta: refined, loss: this.objective.heldOutLosses(refined, [heldOut])[0]! };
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
    precision: NewtonTask["precision"],
  ): { beta: Float64Array; converged: boolean } {
    const { objective, standardization, gamma } = this;
    return workspace().scoped(() => {
      const information = this.expansion.information(mask);
      return minimize({ objective, standardization, lambda, gamma, mask, start, information, precision });
    });
  }
}
