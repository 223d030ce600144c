import { multiply, sweep } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";
import type { GramProblem } from "./gram-problem.js";

/** The duality gap at which a solution stands, as a share of the outcome's variance. */
const GAP = 1e-13;
/** A gap that is worth no warning when rounding or collinearity keeps `GAP` out of reach. */
const ACCEPTABLE_GAP = 1e-7;
const ROUNDS = 40;
const SWEEPS = 250;

/** Minimises the squared error over 2n plus λΣ|β|^γ over the terms not kept, each time from the solution before. */
export class CoordinateDescent {
  readonly beta: Float64Array;
  /** c − Gβ: each feature's covariance with the residual. */
  readonly gradient: Float64Array;

  constructor(
    private readonly problem: GramProblem,
    private readonly gamma: number,
    start?: Float64Array,
  ) {
    this.beta = workspace().doubles(problem.width);
    this.gradient = workspace().doubles(problem.cross);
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

  /** Close enough to compare one λ or one resample with another. */
  approximate(lambda: number): void {
    const { patients, outcomeVariance } = this.problem;
    // Sampling error, which is what is being measured, shrinks as 1/n.
    this.descend(lambda, (1e-5 * outcomeVariance) / patients);
  }

  /** Solves to rounding error, and returns whether the duality gap confirms it. */
  solve(lambda: number): boolean {
    const { outcomeVariance } = this.problem;
    for (let round = 0; round < ROUNDS; round++) {
      const still = this.descend(lambda, 1e-24 * outcomeVariance);
      if (!still && (this.gamma === 1 || this.gamma === 2)) this.solveActiveSet(lambda);
      if (still || this.dualityGap(lambda) <= GAP * outcomeVariance) break;
    }
    return this.dualityGap(lambda) <= ACCEPTABLE_GAP * outcomeVariance;
  }

  private descend(lambda: number, tolerance: number): boolean {
    const { gram, width, order, kept } = this.problem;
    const pointers = [gram.byteOffset, this.gradient.byteOffset, this.beta.byteOffset] as const;
    const terms = [width, order.byteOffset, order.length, kept] as const;
    return workspace().kernel.descend(...pointers, ...terms, lambda, this.gamma, tolerance, SWEEPS) !== 0;
  }

  /** Descent crawls among correlated features. With the signs known, one linear system finishes the job. */
  private solveActiveSet(lambda: number): void {
    const { gram, width, order, kept } = this.problem;
    const { beta, gradient, gamma } = this;
    const active = [...order].filter((j) => beta[j] !== 0);
    const weight = (j: number): number => (order.subarray(0, kept).includes(j) ? 0 : lambda);
    const slope = (j: number): number => weight(j) * (gamma === 1 ? Math.sign(beta[j]!) : 2 * beta[j]!);
    const space = workspace();
    const step = space.scoped(() => {
      const [curved, pull, move] = [space.doubles(gram), space.doubles(width), space.doubles(width)];
      for (const j of active) {
        curved[j * width + j]! += (gamma === 2 && 2 * weight(j)) || 1e-10;
        pull[j] = gradient[j]! - slope(j);
      }
      if (active.length === 0 || sweep(curved, width, active).length > 0) return null;
      multiply(move, curved, pull);
      return active.map((j) => move[j]!);
    });
    if (!step) return;
    const crossings = active.map((j, a) =>
      gamma === 1 && weight(j) > 0 && step[a]! * beta[j]! < 0 ? -beta[j]! / step[a]! : 2,
    );
    const length = Math.min(1, ...crossings);
    for (const [a, j] of active.entries())
      beta[j] = crossings[a] === length ? 0 : beta[j]! + length * step[a]!;
    this.moveTo(beta);
  }

  private dualityGap(lambda: number): number {
    const { cross, order, kept, outcomeVariance } = this.problem;
    const { beta, gradient, gamma } = this;
    let squaredError = outcomeVariance;
    let penalty = 0;
    let inner = 0;
    let steepest = 0;
    let conjugate = 0;
    // A term with no penalty is done when it has no slope.
    let unsettled = 0;
    for (const [at, j] of order.entries()) {
      const slope = Math.abs(gradient[j]!);
      squaredError -= beta[j]! * (cross[j]! + gradient[j]!);
      if (at < kept || lambda === 0) {
        unsettled += slope ** 2;
        continue;
      }
      penalty += lambda * Math.abs(beta[j]!) ** gamma;
      inner += beta[j]! * gradient[j]!;
      steepest = Math.max(steepest, slope);
      if (gamma > 1) conjugate += (gamma - 1) * lambda * (slope / (lambda * gamma)) ** (gamma / (gamma - 1));
    }
    if (gamma > 1) return unsettled + penalty + conjugate - inner;
    // The residual, shrunk until no feature's covariance with it passes λ, is a feasible dual point.
    const shrink = steepest > lambda ? lambda / steepest : 1;
    return unsettled + (Math.abs(squaredError) * (1 - shrink) ** 2) / 2 + penalty - shrink * inner;
  }
}
