import { LIMITS } from "../../limits.js";
import { contrastsOf } from "../readings/contrasts.js";
import type { Readings } from "../readings/readings.js";
import { COEFFICIENT_METRICS, EFFECT_METRICS, VARIABLE_METRICS } from "./covariate-metrics.js";
import { GROUP_METRICS } from "./group-metrics.js";
import type { Metric, Sample, ScrapedGroup } from "./metric.js";
import { NODE_METRICS } from "./node-metrics.js";
import { SERVING_METRICS } from "./serving-metrics.js";
import { BREAKDOWN_METRICS, VALIDATION_METRICS } from "./validation-metrics.js";

/** The kinds of metric that share the limit on series. Every group gets one kind before any gets the next. */
const DETAILS = [[...VARIABLE_METRICS, ...COEFFICIENT_METRICS], EFFECT_METRICS, BREAKDOWN_METRICS];

export interface Scrape {
  readonly node: Readings;
  readonly groups: readonly ScrapedGroup[];
  /** For each kind in `DETAILS`, the groups whose series fit within the limit. */
  readonly detailed: readonly ReadonlySet<ScrapedGroup>[];
}

function byGroup(
  metric: Metric<ScrapedGroup>,
  among: (scrape: Scrape) => Iterable<ScrapedGroup>,
): Metric<Scrape> {
  const samplesOf = (group: ScrapedGroup): Sample[] =>
    metric.read(group).map(([value, ...labels]) => [value, group.cohort, group.group ?? "", ...labels]);
  return {
    ...metric,
    labels: ["cohort", "group", ...metric.labels],
    read: (scrape) => [...among(scrape)].flatMap(samplesOf),
  };
}

export const METRICS: readonly Metric<Scrape>[] = [
  ...NODE_METRICS.map((metric) => ({ ...metric, read: ({ node }: Scrape) => metric.read(node) })),
  ...[...GROUP_METRICS, ...SERVING_METRICS, ...VALIDATION_METRICS].map((metric) =>
    byGroup(metric, ({ groups }) => groups),
  ),
  ...DETAILS.flatMap((metrics, kind) =>
    metrics.map((one) => byGroup(one, ({ detailed }) => detailed[kind]!)),
  ),
  {
    name: "sprime_groups_without_detail",
    help: "Groups that lack some of their series, past the limit on series",
    labels: [],
    read: ({ groups, detailed }) => [
      [groups.filter((one) => detailed.some((some) => !some.has(one))).length],
    ],
  },
];

export function takeScrape(node: Readings): Scrape {
  const now = node.now();
  const contrastOf = contrastsOf(node.config.variables);
  const topics = node.config.sources.filter(({ timeless }) => !timeless).map(({ topic }) => topic);
  const groups = node.groups.recent().map((group) => {
    const settings = node.config.cohorts.find(({ name }) => name === group.cohort);
    return { ...group, now, settings, topics, contrastOf };
  });
  let room: number = LIMITS.detailSeries;
  const admit = (metrics: readonly Metric<ScrapedGroup>[], group: ScrapedGroup): boolean => {
    const series = metrics.flatMap((metric) => metric.read(group)).filter(([value]) => value !== null).length;
    if (series > room) return false;
    room -= series;
    return true;
  };
  const detailed = DETAILS.map((metrics) => new Set(groups.filter((group) => admit(metrics, group))));
  return { node, groups, detailed };
}
