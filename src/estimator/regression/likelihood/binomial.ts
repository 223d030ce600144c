import { gramOf } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";
import { type EventLikelihood, sumByPatient } from "./likelihood.js";

/** The logistic likelihood. `events` are 0 or 1, and by default all rows are in one part. */
export function binomialLikelihood(
  events: Float64Array,
  parts = workspace().ints(events.length),
): EventLikelihood {
  const space = workspace();
  const count = events.length;
  const eventCount = events.reduce((sum, event) => sum + event, 0);
  const [residuals, weights] = [space.doubles(count), space.doubles(count)];
  const rows = [space.doubles(events).byteOffset, parts.byteOffset] as const;
  const evaluate = (predictors: Float64Array, mask: number): number =>
    space.kernel.logisticLoss(
      predictors.byteOffset,
      ...rows,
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
    information: (z, width) => gramOf(z, width, weights),
    patientScores: (z, width, clusters) => sumByPatient(z, width, residuals, clusters),
    dispersion: () => 1,
  };
}
