// Standard errors, by which an alert tells a change in a score from noise.
// An update that an earlier release stored has no intervals, and so no errors.
import { errorOf, LOGIT_SCALE } from "../../validation/intervals.js";
import type { Scores } from "../../validation/types.js";

export function aucError({ auc, intervals }: Scores): number | null {
  const inLogOdds = errorOf(intervals?.auc, LOGIT_SCALE);
  return auc === null || inLogOdds === null ? null : inLogOdds * auc * (1 - auc);
}

export function slopeError({ intervals }: Scores): number | null {
  return errorOf(intervals?.calibrationSlope);
}
