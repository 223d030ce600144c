import { addWeightedRows, multiply, sweep } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";
import type { Likelihood } from "./likelihood.js";

/** Too slight to move an effect, it stops one that would grow without bound, with a variance that gives it away. */
const RIDGE = 1e-8;
const MOST_STEPS = 100;
/** In standardised coefficients. */
const LONGEST_STEP = 4;
const LAST_STEP = 1e-3;

/** Where a fit stands, and where the next may start. Both arrays are in the workspace. */
export interface NewtonState {
  readonly beta: Float64Array;
  /** Of the information somewhere near `beta`, on the fitted coefficients. It has only zeros before the first fit. */
  readonly inverse: Float64Array;
}

const dot = (a: Float64Array, b: Float64Array): number => a.reduce((sum, value, j) => sum + value * b[j]!, 0);

/** Sets the inverse from the likelihood's last evaluation. */
function invertInformation(
  { beta, inverse }: NewtonState,
  likelihood: Likelihood,
  z: Float64Array,
  fitted: readonly number[],
): void {
  const width = beta.length;
  workspace().scoped(() => {
    const information = likelihood.information(z, width);
    for (const j of fitted) information[j * width + j]! += RIDGE;
    const lost = sweep(information, width, fitted);
    inverse.fill(lost.length > 0 ? Number.NaN : 0);
    for (const j of lost.length > 0 ? [] : fitted) {
      for (const k of fitted) inverse[j * width + k] = information[j * width + k]!;
    }
  });
}

/**
 * Newton's method, which keeps an inverse for as long as it gives a quick descent, and so seldom needs a new
 * one for rows like the last. It ends with a step whose squared length in standard errors is below `tolerance`.
 * With `endsAnew`, that step is taken by a new inverse, which is then fit for variances.
 */
export function maximise(
  state: NewtonState,
  likelihood: Likelihood,
  z: Float64Array,
  fitted: readonly number[],
  { tolerance, endsAnew }: { tolerance: number; endsAnew: boolean },
): boolean {
  const { beta, inverse } = state;
  const width = beta.length;
  const space = workspace();
  return space.scoped(() => {
    const predictors = space.doubles(z.length / width);
    const [gradient, step] = [space.doubles(width), space.doubles(width)];
    const evaluate = (): number => {
      multiply(predictors, z, beta);
      return likelihood.evaluate(predictors) - (RIDGE * dot(beta, beta)) / 2;
    };
    const aim = (): number => {
      multiply(step, inverse, gradient);
      return dot(step, gradient) / Math.max(1e-12, likelihood.dispersion(fitted.length));
    };
    let height = evaluate();
    for (let round = 0, last = Infinity; round < MOST_STEPS; round++) {
      for (let j = 0; j < width; j++) gradient[j] = -RIDGE * beta[j]!;
      addWeightedRows(gradient, z, likelihood.residuals);
      let distance = aim();
      const isLast = (): boolean => distance < tolerance && step.every((move) => Math.abs(move) < LAST_STEP);
      if (!(distance > 0 && distance < last / 10) || (endsAnew && isLast())) {
        invertInformation(state, likelihood, z, fitted);
        distance = aim();
      }
      if (!Number.isFinite(distance)) return false;
      last = distance;
      const longest = Math.max(...step.map(Math.abs));
      let share = Math.min(1, LONGEST_STEP / longest);
      for (let j = 0; j < width; j++) beta[j]! += share * step[j]!;
      if (isLast()) return true;
      const lowest = height - 1e-10 * (1 + Math.abs(height));
      for (height = evaluate(); !(height >= lowest && Number.isFinite(height)); height = evaluate()) {
        share /= 2;
        if (share * longest < 1e-12) return false;
        for (let j = 0; j < width; j++) beta[j]! -= share * step[j]!;
      }
    }
    return false;
  });
}
