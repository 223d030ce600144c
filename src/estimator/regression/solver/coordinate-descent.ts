import { multiply, sweep } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";
import { type Block, isPenalised, normOf, termsIn } from "../design/blocks.js";
import type { GramProblem } from "./gram-problem.js";

/** The duality gap at which a solution has converged, as a share of the outcome's variance. */
const GAP = 1e-13;
/** A gap that is worth no warning when rounding or collinearity keeps `GAP` out of reach. */
const ACCEPTABLE_GAP = 1e-7;
const MOST_ROUNDS = 40;
const PASSES_A_ROUND = 250;

/** Minimises the squared error over 2n plus λΣ(weight · ‖β‖)^γ over the blocks, each time from the solution before. */
export class CoordinateDescent {
  readonly beta: Float64Array;
  /** c − Gβ: each term's covariance with the residual. */
  readonly gradient: Float64Array;

  constructor(
    private readonly problem: GramProblem,
    private readonly gamma: number,
    start?: Float64Array,
  ) {
    this.beta = workspace().doubles(problem.width);
    // The WebAssembly code uses `width` more numbers after the gradient as scratch.
    this.gradient = workspace()
      .doubles(2 * problem.width)
      .subarray(0, problem.width);
    this.gradient.set(problem.cross);
    if (start) this.moveTo(start);
  }

  moveTo(beta: Float64Array): void {
    const { gram, cross, factors, features, width } = this.problem;
    const { kernel } = workspace();
    this.gradient.set(cross);
    for (let j = 0; j < features; j++) {
      this.beta[j] = factors[j] === 0 ? 0 : beta[j]!;
      if (this.beta[j] === 0) continue;
      kernel.addScaled(this.gradient.byteOffset, gram.byteOffset + 8 * j * width, -beta[j]!, width);
    }
  }

  /** Solves closely enough to compare one λ or one resample with another. */
  approximate(lambda: number): void {
    const { totalWeight, outcomeVariance, width } = this.problem;
    // Sampling error, which is what is being measured, shrinks as 1/n, and grows with the number of terms.
    const scale = outcomeVariance / totalWeight;
    this.descend(lambda, scale * Math.min(1e-3, 1e-5 * Math.max(1, (width / 32) ** 2)));
  }

  /** Solves to rounding error, and returns whether the duality gap confirms it. */
  solve(lambda: number): boolean {
    const { outcomeVariance } = this.problem;
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const hasStopped = this.descend(lambda, 1e-24 * outcomeVariance);
      if (!hasStopped && (this.gamma === 1 || this.gamma === 2)) this.solveActiveSet(lambda);
      if (hasStopped || this.dualityGap(lambda) <= GAP * outcomeVariance) break;
    }
    return this.dualityGap(lambda) <= ACCEPTABLE_GAP * outcomeVariance;
  }

  private descend(lambda: number, tolerance: number): boolean {
    const { gram, width, blocks, packedBlocks } = this.problem;
    const pointers = [gram.byteOffset, this.gradient.byteOffset, this.beta.byteOffset] as const;
    const layout = [width, packedBlocks.byteOffset, blocks.length] as const;
    return (
      workspace().kernel.descend(...pointers, ...layout, lambda, this.gamma, tolerance, PASSES_A_ROUND) !== 0
    );
  }

  /** Descent is slow among correlated terms. Once it is known which blocks are not 0, one linear system finishes it. */
  private solveActiveSet(lambda: number): void {
    const { gram, width, blocks } = this.problem;
    const { beta, gamma } = this;
    const active = blocks.filter((block) => normOf(beta, block) > 0);
    const space = workspace();
    const step = space.scoped(() => {
      const [curvature, pull, move] = [space.doubles(gram), space.doubles(width), space.doubles(width)];
      for (const block of active) this.addPenalty(block, lambda, curvature, pull);
      if (active.length === 0 || sweep(curvature, width, termsIn(active)).length > 0) return null;
      multiply(move, curvature, pull);
      return move.slice();
    });
    if (!step) return;
    // Under the lasso, the step ends where the first block would pass through 0.
    const crossings = active.map((block) => {
      const along = termsIn([block]).reduce((sum, j) => sum + step[j]! * beta[j]!, 0);
      return gamma === 1 && lambda * block.weight > 0 && along < 0 ? -(normOf(beta, block) ** 2) / along : 2;
    });
    const length = Math.min(1, ...crossings);
    for (const [a, block] of active.entries()) {
      for (const j of termsIn([block])) beta[j] = crossings[a] === length ? 0 : beta[j]! + length * step[j]!;
    }
    this.moveTo(beta);
  }

  /** Writes the block's penalised gradient to `pull`, and adds its penalty's second derivatives to `curvature`. */
  private addPenalty(block: Block, lambda: number, curvature: Float64Array, pull: Float64Array): void {
    const { beta, gradient, gamma } = this;
    const { width } = this.problem;
    const norm = normOf(beta, block);
    const factor = gamma * lambda * block.weight ** gamma * norm ** (gamma - 2);
    const terms = termsIn([block]);
    for (const j of terms) {
      pull[j] = gradient[j]! - factor * beta[j]!;
      for (const k of terms) {
        curvature[j * width + k]! +=
          factor * (Number(j === k) + (gamma - 2) * (beta[j]! / norm) * (beta[k]! / norm));
      }
      curvature[j * width + j]! += 1e-10;
    }
  }

  private dualityGap(lambda: number): number {
    const { cross, blocks, outcomeVariance } = this.problem;
    const { beta, gradient, gamma } = this;
    let squaredError = outcomeVariance;
    let penalty = 0;
    let inner = 0;
    let steepest = 0;
    let conjugate = 0;
    // A block with no penalty has converged when its gradient is 0.
    let unpenalised = 0;
    for (const block of blocks) {
      let along = 0;
      for (let j = block.first; j < block.first + block.size; j++) {
        squaredError -= beta[j]! * (cross[j]! + gradient[j]!);
        along += beta[j]! * gradient[j]!;
      }
      if (!isPenalised(block) || lambda === 0) {
        unpenalised += normOf(gradient, block) ** 2;
        continue;
      }
      const slope = normOf(gradient, block) / block.weight;
      penalty += lambda * (block.weight * normOf(beta, block)) ** gamma;
      inner += along;
      steepest = Math.max(steepest, slope);
      if (gamma > 1) conjugate += (gamma - 1) * lambda * (slope / (lambda * gamma)) ** (gamma / (gamma - 1));
    }
    if (gamma > 1) return unpenalised + penalty + conjugate - inner;
    // The residual, shrunk until no block's covariance with it passes λ, is a feasible dual point.
    const shrink = steepest > lambda ? lambda / steepest : 1;
    return unpenalised + (Math.abs(squaredError) * (1 - shrink) ** 2) / 2 + penalty - shrink * inner;
  }
}
