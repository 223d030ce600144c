import { inverseOf } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";
import { normOf } from "../design/blocks.js";
import type { Derivatives } from "../likelihood/likelihood.js";
import { CoordinateDescent } from "./coordinate-descent.js";
import type { Standardization } from "./gram-problem.js";
import { product, withIntercept, workingProblem, workingSums } from "./quadratic.js";

export interface Minimum {
  readonly beta: Float64Array;
  readonly converged: boolean;
}

/** What a fit adds to its loss. */
export interface Penalty {
  costOf(beta: Float64Array): number;
  /** Where the penalty plus the quadratic approximation of the loss around β is least. */
  minimumOf(derivatives: Derivatives, beta: Float64Array): Minimum;
}

/** Maximum likelihood of the coefficients in `fitted`. Each step solves one linear system. */
export function noPenalty(fitted: readonly number[]): Penalty {
  return {
    costOf: () => 0,
    minimumOf({ information, score }, beta): Minimum {
      const inverse = inverseOf(information, beta.length, fitted);
      if (!inverse) return { beta: beta.map(() => Number.NaN), converged: false };
      const step = product(inverse, score);
      return { beta: beta.map((value, j) => value + step[j]!), converged: true };
    },
  };
}

/** `strength` times Σ (weight · ‖β‖)^γ over the blocks. Each step is weighted least squares by coordinate descent. */
export function blockPenalty(
  standardization: Standardization,
  strength: number,
  gamma: number,
  isExact: boolean,
): Penalty {
  const { blocks, features } = standardization;
  return {
    costOf: (beta) =>
      strength * blocks.reduce((sum, block) => sum + (block.weight * normOf(beta, block)) ** gamma, 0),
    minimumOf({ information, score }, beta): Minimum {
      const sums = workingSums({ information: workspace().doubles(information), score }, beta, features);
      const problem = workingProblem(sums, standardization);
      const descent = new CoordinateDescent(problem, gamma, beta);
      const lambda = strength / problem.totalWeight;
      let converged = true;
      if (isExact) converged = descent.solve(lambda);
      else descent.approximate(lambda);
      return { beta: withIntercept(problem, descent), converged };
    },
  };
}
