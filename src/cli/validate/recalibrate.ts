import { SprimeError } from "../../errors.js";
import { fit } from "../../library/fit.js";
import type { HazardSteps } from "../../model/hazards.js";
import { type Recalibration, recalibrated } from "../../model/recalibrated.js";
import type { SavedModel } from "../../model/saved-model.js";
import { linearLine, logisticLine } from "../../validation/calibration-line.js";
import { EVENT } from "../../validation/censoring.js";
import { endOfTies, gather, sortedBy } from "../../validation/columns.js";
import { ScoringTable } from "../../validation/sample.js";
import { FEWEST_SCORED, type FollowUpColumns, type Validation } from "../../validation/types.js";
import type { ScoredTable } from "./scored-table.js";

type PredictorChange = Omit<Recalibration, "rows">;

const COMPETING = 2;

const refusal = (why: string): SprimeError => new SprimeError(`--recalibrate: ${why}`);

/** The model with a new intercept and one slope on its linear predictor. A Cox model gets new baseline hazards. */
export function recalibrate(
  scored: ScoredTable,
  { events, patients, calibrationSlope }: Validation,
): SavedModel {
  const { model, columns, horizon } = scored;
  if (horizon === Infinity) throw refusal("a Cox model needs a horizon. Fit it again with --horizon");
  if (events !== null && Math.min(events, patients - events) < FEWEST_SCORED)
    throw refusal(`it takes ${FEWEST_SCORED} rows with the event, and as many without`);
  if (calibrationSlope === null) throw refusal("this table gives no calibration slope");
  const change =
    model.question.family === "cox" ? coxChange(scored, columns.followUp!) : regressionChange(scored);
  if (!(change.slope > 0))
    throw refusal("higher forecasts do not go with higher outcomes here, so no slope can mend the model");
  return recalibrated(model, { ...change, rows: patients });
}

function regressionChange({ columns, linearPredictor }: ScoredTable): PredictorChange {
  const sample = new ScoringTable(columns).sample();
  const observed = sample.observed.map((value) => columns.modelled!(value));
  const line =
    columns.kind === "risk"
      ? logisticLine(sample)
      : linearLine(sample, gather(linearPredictor, sample.rows), observed);
  return { intercept: line!.intercept, slope: line!.value };
}

function coxChange(
  { linearPredictor, competingPredictor }: ScoredTable,
  followUp: FollowUpColumns,
): PredictorChange {
  const rows = Array.from(linearPredictor, (predictor, row) => ({
    predictor,
    duration: followUp.duration[row],
    event: +(followUp.ending[row] === EVENT),
  }));
  const { coefficients } = fit(rows, {
    outcome: "event",
    time: "duration",
    covariates: ["predictor"],
    penalty: "none",
  });
  const slope = coefficients[0]!.estimate;
  const ofEvent = linearPredictor.map((predictor) => Math.exp(slope * predictor));
  return {
    intercept: 0,
    slope,
    hazards: baselineHazards(followUp, ofEvent, competingPredictor.map(Math.exp)),
  };
}

/** Breslow's estimates up to the horizon, with Efron's allowance for ties, given each row's two hazard ratios. */
function baselineHazards(
  followUp: FollowUpColumns,
  ofEvent: Float64Array,
  ofCompeting: Float64Array,
): HazardSteps {
  const order = sortedBy(Float64Array.from(followUp.duration, (duration) => -duration));
  const durations = gather(followUp.duration, order);
  const stepsOf = (ending: number, ratios: Float64Array): number[] => {
    const steps: number[] = [];
    for (let start = 0, end = 0, atRisk = 0; start < order.length; start = end) {
      end = endOfTies(durations, start);
      let [tied, tiedRatios, hazard] = [0, 0, 0];
      for (const row of order.subarray(start, end)) {
        atRisk += ratios[row]!;
        if (followUp.ending[row] !== ending) continue;
        tied++;
        tiedRatios += ratios[row]!;
      }
      for (let k = 0; k < tied; k++) hazard += 1 / (atRisk - (k / tied) * tiedRatios);
      if (durations[start]! <= followUp.horizon) steps.push(hazard);
    }
    return steps.reverse();
  };
  return { event: stepsOf(EVENT, ofEvent), competing: stepsOf(COMPETING, ofCompeting) };
}
