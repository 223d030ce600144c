import type { CompactForecast } from "../../core/outputs.js";

const { stringify } = JSON;
const MOST_CACHED_TIMES = 4096;

/** For each model's columns, their names as keys of JSON. */
const keysByColumns = new WeakMap<CompactForecast["columns"], readonly string[]>();
/**
 * Formatted times are cached: an episode's forecasts share its time, and formatting one costs as much as the
 * rest of a line.
 */
const isoTimes = new Map<number, string>();

function isoTime(ms: number): string {
  let text = isoTimes.get(ms);
  if (text !== undefined) return text;
  if (isoTimes.size >= MOST_CACHED_TIMES) isoTimes.clear();
  text = new Date(ms).toISOString();
  isoTimes.set(ms, text);
  return text;
}

function keysOf(columns: CompactForecast["columns"]): readonly string[] {
  let keys = keysByColumns.get(columns);
  if (!keys) {
    keys = columns.map(({ name }) => `${stringify(name)}:`);
    keysByColumns.set(columns, keys);
  }
  return keys;
}

/** The same JSON as `plainJson` gives for a forecast, but written without building objects for its maps. */
export function forecastJson(forecast: CompactForecast): string {
  const { cohort, group, patient, encounter, episodeTime, time, value, modelVersion, modelId } = forecast;
  const { columns, baseline, explained, contributions, doubts, alert, shadow } = forecast;
  const keys = keysOf(columns);
  let parts = "";
  for (let i = 0; i < explained.length; i++)
    parts += `${i > 0 ? "," : ""}${keys[explained[i]!]}${contributions[i]}`;
  return (
    `{"cohort":${stringify(cohort)},"group":${stringify(group)},"patient":${stringify(patient)},` +
    `"encounter":${stringify(encounter)},"episodeTime":"${isoTime(episodeTime)}","time":"${isoTime(time)}",` +
    `"value":${value},"modelVersion":${modelVersion},"modelId":${stringify(modelId)},` +
    `"inputs":${inputsJson(forecast, keys)},"baseline":${baseline},"contributions":{${parts}},` +
    `"doubts":${stringify(doubts)},"alert":${alert},"shadow":${stringify(shadow)}}`
  );
}

function inputsJson({ columns, inputs }: CompactForecast, keys: readonly string[]): string {
  if (!inputs) return "null";
  let known = "";
  for (let j = 0; j < columns.length; j++) {
    const { levels } = columns[j]!;
    const input = inputs[j]!;
    if (!Number.isNaN(input))
      known += `${known && ","}${keys[j]}${levels ? stringify(levels[input]) : input}`;
  }
  return `{${known}}`;
}
