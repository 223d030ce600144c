import { SprimeError } from "../../../errors.js";
import { workspace } from "../../native/workspace.js";
import type { Design } from "../design/design.js";
import { type FittedRows, fittedRows, withEvent } from "../design/fitted-rows.js";
import type { Observations } from "../design/observations.js";
import { nonProportionalTerms } from "../diagnostics/proportional-hazards.js";
import { CoxLikelihood } from "../likelihood/cox.js";
import { eventTimesOf } from "../likelihood/event-times.js";
import { type BaselineHazard, hazardSteps } from "../likelihood/hazard-steps.js";
import type { Regression, Regressor } from "../regression.js";
import { EventRegression } from "./event-regression.js";
import type { ModelFamily } from "./family.js";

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
    return (design, observations, refit) =>
      workspace().scoped((): Regression => {
        const rows = fittedRows(design, observations, true);
        const likelihood = likelihoodOf(rows);
        const { concordance, lambda, ...fit } = ofEvent.fit(design, rows, likelihood, refit);
        const figures = { lambda, events: rows.eventCount, r2: null, auc: null, concordance };
        const warnings = fit.separating.length > 0 ? [] : proportionalityWarnings(design, rows, likelihood);
        if (horizon === undefined) return { ...fit, figures, warnings };

        const competingRows = withEvent(rows, COMPETING);
        const competingLikelihood = competingRows.eventCount > 0 ? likelihoodOf(competingRows) : undefined;
        const competing = competingLikelihood && ofCompeting.solve(competingRows, competingLikelihood, refit);
        return {
          ...fit,
          intercept: fit.intercept - likelihood.shift,
          converged: fit.converged && (competing?.converged ?? true),
          figures,
          survival: {
            steps: hazardSteps(
              baselineOf(likelihood),
              competingLikelihood && baselineOf(competingLikelihood),
              horizon,
            ),
            competing: competing
              ? { ...competing, intercept: competing.intercept - competingLikelihood.shift }
              : null,
          },
          warnings: [...warnings, ...followUpWarnings(observations, horizon)],
        };
      });
  },
};

const likelihoodOf = ({ events, durations, parts }: FittedRows): CoxLikelihood =>
  new CoxLikelihood(eventTimesOf(events, durations), parts);

function baselineOf(likelihood: CoxLikelihood): BaselineHazard {
  const steps = likelihood.baselineSteps();
  return new Map(likelihood.eventTimes.times.map((time, before) => [time, steps[before + 1]!]));
}

function proportionalityWarnings({ terms }: Design, rows: FittedRows, likelihood: CoxLikelihood): string[] {
  const fitted = [...terms.keys()].filter((j) => rows.factors[j]! > 0);
  const names = nonProportionalTerms(rows, likelihood, fitted).map((j) => terms[j]!.name);
  if (names.length === 0) return [];
  return [
    `not-proportional: the hazard ratio of ${names.join(", ")} changes with time, so its coefficient is an average over the follow-up. A shorter follow-up, or a logistic model, may fit better`,
  ];
}

/** Past the longest follow-up the hazard is unknown, which matters if anyone was still at risk there. */
function followUpWarnings({ outcomes, durations }: Observations, horizon: number): string[] {
  let longest = 0;
  for (let i = 0; i < durations.length; i++) longest = Math.max(longest, durations[i]!);
  const unfinished = longest < horizon && outcomes.some((y, i) => y === CENSORED && durations[i] === longest);
  return unfinished
    ? ["short-follow-up: nobody has been followed as far as the horizon, so the risks are too low"]
    : [];
}
