import { SprimeError } from "../../../errors.js";
import { workspace } from "../../native/workspace.js";
import { fittedRows } from "../design/fitted-rows.js";
import { binomialLikelihood } from "../likelihood/binomial.js";
import type { Regressor } from "../regression.js";
import { EventRegression } from "./event-regression.js";
import type { ModelFamily } from "./family.js";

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
    return (design, observations, refit) =>
      workspace().scoped(() => {
        const rows = fittedRows(design, observations, false);
        const { concordance, lambda, ...fit } = regression.fit(
          design,
          rows,
          binomialLikelihood(rows.events, rows.parts),
          refit,
        );
        const figures = { lambda, events: rows.eventCount, r2: null, auc: concordance, concordance: null };
        return { ...fit, figures, warnings: [] };
      });
  },
};
