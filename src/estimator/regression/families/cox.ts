import { SprimeError } from "../../../errors.js";
import { workspace } from "../../native/workspace.js";
import { fittedRows, withEvent } from "../design/fitted-rows.js";
import { dealParts } from "../design/folds.js";
import type { Observations } from "../design/observations.js";
import { hazardSteps } from "../likelihood/hazard-steps.js";
import { PartialLikelihood } from "../likelihood/partial-likelihood.js";
import { EventRegression } from "./event-regression.js";
import type { ModelFamily, Regression, Regressor } from "./family.js";

const CENSORED = 0;
const EVENT = 1;
const COMPETING = 2;

/**
 * The log hazard of the event is linear in the terms, and a competing event censors it. For the risk by a
 * horizon the competing hazard gets a fit of its own, and the two are combined as Aalen and Johansen do.
 */
export const cox: ModelFamily = {
  check({ outcomes, durations }): void {
    for (const [slot, y] of outcomes.entries()) {
      if (!Number.isFinite(y)) continue;
      if (y !== CENSORED && y !== EVENT && y !== COMPETING) {
        throw new SprimeError(
          "A Cox model needs an outcome of 0 for censored, 1 for the event or 2 for a competing one",
        );
      }
      if (!(durations[slot]! >= 0 && durations[slot]! < Infinity)) {
        throw new SprimeError("A Cox model needs a time of zero or more for every outcome");
      }
    }
    if (!outcomes.includes(EVENT))
      throw new SprimeError("No patient has had the event, so there is nothing to fit");
  },

  start(options): Regressor {
    const { horizon } = options;
    const ofEvent = new EventRegression(options);
    const ofCompeting = new EventRegression(options);
    return (input) =>
      workspace().scoped((): Regression => {
        const { observations } = input;
        const rows = fittedRows(input, dealParts(observations), observations.durations);
        const likelihood = new PartialLikelihood(rows);
        const { concordance, lambda, ...fit } = ofEvent.fit(rows, likelihood);
        const figures = { lambda, events: rows.eventCount, r2: null, auc: null, concordance };
        if (horizon === undefined) return { ...fit, figures, warnings: [] };

        const rivalRows = withEvent(rows, COMPETING);
        const rivalLikelihood = new PartialLikelihood(rivalRows);
        const rival = rivalRows.eventCount > 0 ? ofCompeting.solve(rivalRows, rivalLikelihood) : null;
        const own = likelihood.baseline(fit);
        const other = rival && rivalLikelihood.baseline(rival);
        const steps = hazardSteps(rows.tieDurations, own.steps, other?.steps, horizon);
        return {
          ...fit,
          intercept: own.intercept,
          converged: fit.converged && (rival?.converged ?? true),
          figures,
          survival: { steps, competing: rival && other && { ...rival, intercept: other.intercept } },
          warnings: followUpWarnings(observations, horizon),
        };
      });
  },
};

/** Past the longest follow-up the hazard is unknown, which matters if anyone was still at risk there. */
function followUpWarnings({ outcomes, durations }: Observations, horizon: number): string[] {
  let longest = 0;
  for (let i = 0; i < durations.length; i++) longest = Math.max(longest, durations[i]!);
  const unfinished = longest < horizon && outcomes.some((y, i) => y === CENSORED && durations[i] === longest);
  return unfinished
    ? ["short-follow-up: nobody has been followed as far as the horizon, so the risks are too low"]
    : [];
}
