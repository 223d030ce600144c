import { SprimeError } from "../../../errors.js";
import { workspace } from "../../native/workspace.js";
import { type FittedRows, fittedRows } from "../design/fitted-rows.js";
import { dealParts } from "../design/folds.js";
import type { FamilyLikelihood } from "../solver/objective.js";
import { EventRegression } from "./event-regression.js";
import type { ModelFamily, Regressor } from "./family.js";

/** The log odds of the event are linear in the terms. */
export const logistic: ModelFamily = {
  check({ outcomes }): void {
    if (outcomes.some((y) => Number.isFinite(y) && y !== 0 && y !== 1)) {
      throw new SprimeError("A logistic model needs an outcome of 0 or 1, and this one has other values");
    }
    if (!outcomes.includes(1))
      throw new SprimeError("No patient has had the event, so there is nothing to fit");
    if (!outcomes.includes(0))
      throw new SprimeError("Every patient has had the event, so there is nothing to fit");
  },

  start(options): Regressor {
    const regression = new EventRegression(options);
    return (input) =>
      workspace().scoped(() => {
        const rows = fittedRows(input, dealParts(input.observations));
        const { concordance, lambda, ...fit } = regression.fit(rows, binomial(rows));
        const figures = { lambda, events: rows.eventCount, r2: null, auc: concordance, concordance: null };
        return { ...fit, figures, warnings: [] };
      });
  },
};

function binomial({ count, events, eventCount, parts }: FittedRows): FamilyLikelihood {
  const space = workspace();
  const residuals = space.doubles(count);
  const weights = space.doubles(count);
  const evaluate = (predictors: Float64Array, mask: number): number =>
    space.kernel.logisticLoss(
      predictors.byteOffset,
      events.byteOffset,
      parts.byteOffset,
      mask,
      count,
      residuals.byteOffset,
      weights.byteOffset,
    );
  return {
    intercept: Math.log(eventCount / (count - eventCount)),
    residuals,
    weights,
    evaluate,
    heldOutLosses: (predictors, masks) => masks.map((mask) => evaluate(predictors, mask)),
  };
}
