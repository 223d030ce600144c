import type { CohortConfig } from "../../config/sections/cohort-schema.js";
import type { RefitRequest } from "../../estimator/types.js";
import type { WindowChanges } from "../windows/fit-window.js";
import type { ModelColumns } from "./columns.js";

/** Puts a window's changes on the scale on which they are modelled. `window` names its estimator. */
export function refitRequest(
  window: string,
  { fresh, entered, removed, sampleShare }: WindowChanges,
  { model: options, repeat }: CohortConfig,
  scale: ModelColumns,
): RefitRequest {
  const { columns, outcomeTransform } = scale;
  const x = new Float64Array(entered.length * columns.length);
  for (const [i, { values }] of entered.entries()) scale.writeCovariates(values, x, i * columns.length);
  const y = Float64Array.from(entered, ({ outcome }) => outcomeTransform.forward(outcome));
  const durations = options.family === "cox" ? Float64Array.from(entered, ({ duration }) => duration) : null;
  const ids = entered.map(({ id }) => id);
  const patients = entered.map(({ patient }) => patient);
  return {
    window,
    fresh,
    columns,
    options,
    removed,
    ids,
    patients,
    x,
    y,
    durations,
    sampleShare,
    isRepeated: repeat !== undefined,
  };
}
