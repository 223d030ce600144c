import type { CompactForecast, ForecastRecord, Keyed } from "../outputs.js";

/** The record that `schemas/forecast.avsc` describes, with its fields in that order. */
export function fullForecast(forecast: CompactForecast): ForecastRecord {
  const { cohort, group, patient, encounter, episodeTime, time, value, modelVersion, modelId } = forecast;
  const { columns, inputs, baseline, explained, contributions, doubts, alert, shadow } = forecast;
  const known =
    inputs &&
    columns.flatMap(({ name, levels }, j) => {
      const input = inputs[j]!;
      return Number.isNaN(input) ? [] : [[name, levels ? levels[input]! : input] as const];
    });
  return {
    ...{ cohort, group, patient, encounter, episodeTime, time, value, modelVersion, modelId },
    inputs: known && Object.fromEntries(known),
    baseline,
    contributions: Object.fromEntries(explained.map((j, i) => [columns[j]!.name, contributions[i]!])),
    ...{ doubts, alert, shadow },
  };
}

/** Tombstones stay as they are. */
export function fullForecasts(forecasts: readonly Keyed<CompactForecast>[]): Keyed<ForecastRecord>[] {
  return forecasts.map(({ key, value }) => ({ key, value: value && fullForecast(value) }));
}
