import { type Metric, metricsPer, type ScrapedGroup } from "./metric.js";

/** Only a cohort with `followUp` makes forecasts, and so needs a model that serves. */
const ofServing = metricsPer(({ models, settings }) => (models && settings?.followUp ? [models] : []));
const ofRule = metricsPer(({ models, settings }) => (models && settings?.followUp ? [models] : []), {
  rule: ({ rule }) => rule,
  model: ({ serving }) => serving?.id ?? "",
});
const ofSource = metricsPer(
  ({ topics, silentSources = [] }) => topics.map((topic) => ({ topic, silentSources })),
  {
    topic: ({ topic }) => topic,
  },
);

export const SERVING_METRICS: readonly Metric<ScrapedGroup>[] = [
  ofServing("sprime_serving", "1 while a model serves, 0 while no forecast is made", ({ serving }) =>
    Number(serving !== null),
  ),
  ofServing(
    "sprime_serving_version",
    "The version that serves; 0 for a file",
    ({ serving }) => serving?.version,
  ),
  ofRule(
    "sprime_serving_info",
    "Always 1. Its labels say how the model was chosen, and give its id",
    () => 1,
  ),
  ofServing(
    "sprime_shadow_version",
    "The latest version, while another serves",
    ({ shadow }) => shadow?.version,
  ),
  ofSource(
    "sprime_source_silent",
    "1 while a source is silent for longer than its maxSilence, or far beyond its habit",
    ({ topic, silentSources }) => Number(silentSources.some((one) => one.topic === topic && one.to === null)),
  ),
];
