import { workspace } from "../../native/workspace.js";
import { condition, fitGaussian, type Gaussian, independentGaussian, loadGaussian } from "../gaussian.js";
import type { Fold } from "./folds.js";
import { chooseStepwise } from "./stepwise.js";

/** The prior that imputes the held-out rows best, and each fold's Gaussian under it. */
export function choosePrior(
  folds: readonly Fold[],
  priors: number[],
  iterations: number,
): { prior: number; gaussians: Gaussian[] } {
  const space = workspace();
  return chooseStepwise<{ prior: number; gaussians: Gaussian[]; squares: number[] }>(
    priors.length,
    (step, last) => {
      const squares: number[] = [];
      const gaussians = folds.map(({ training, heldOut, firstUnmasked, hidden }, fold) => {
        const start = last?.gaussians[fold] ?? independentGaussian(training.features, training.width);
        const gaussian = fitGaussian(training, priors[step]!, start, last ? iterations / 2 : iterations);
        if (priors.length === 1) return gaussian;
        space.scoped(() => condition(space, heldOut, loadGaussian(space, gaussian), firstUnmasked));
        for (const [j, { rows, truths }] of hidden.entries()) {
          for (let r = 0; r < rows.length; r++)
            squares.push((truths[r]! - heldOut.means[rows[r]! * heldOut.features + j]!) ** 2);
        }
        return gaussian;
      });
      return { prior: priors[step]!, gaussians, squares };
    },
  );
}
