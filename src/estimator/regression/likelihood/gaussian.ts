import { gramOf } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";
import { type Likelihood, sumByPatient } from "./likelihood.js";

/** Least squares of a standardised outcome, on all rows. Penalised fits use sums of products instead. */
export function gaussianLikelihood(outcomes: Float64Array): Likelihood {
  const residuals = workspace().doubles(outcomes.length);
  let squares = 0;
  return {
    intercept: 0,
    residuals,
    weights: workspace().doubles(outcomes.length).fill(1),
    evaluate(predictors): number {
      let sum = 0;
      for (let i = 0; i < outcomes.length; i++) {
        const residual = outcomes[i]! - predictors[i]!;
        residuals[i] = residual;
        sum += residual * residual;
      }
      squares = sum;
      return sum / 2;
    },
    information: (z, width) => gramOf(z, width),
    patientScores: (z, width, clusters) => sumByPatient(z, width, residuals, clusters),
    dispersion: (coefficients) => squares / (outcomes.length - coefficients),
  };
}
