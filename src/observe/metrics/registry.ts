import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import { LIMITS } from "../../limits.js";
import type { NodeMonitor } from "../node-monitor.js";
import { COEFFICIENT_METRICS, GROUP_METRICS, type GroupAt, VARIABLE_METRICS } from "./group-metrics.js";
import { labelOf } from "./label.js";
import type { Metric, Sample } from "./metric.js";
import { NODE_METRICS } from "./node-metrics.js";

/** Gauges with a counter's name, which `promtool check metrics` rejects. */
const MISNAMED = ["handles", "requests", "resources"].map((kind) => `nodejs_active_${kind}_total`);
const REFIT_BUCKETS_SECONDS = [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300];

interface Scrape {
  readonly monitor: NodeMonitor;
  readonly groups: readonly GroupAt[];
  /** Those whose variables and coefficients fit under the limit on series. */
  readonly detailed: readonly GroupAt[];
}

function byGroup(among: "groups" | "detailed", metric: Metric<GroupAt>): Metric<Scrape> {
  const samplesOf = (group: GroupAt): Sample[] =>
    metric.read(group).map(([value, ...labels]) => [value, group.cohort, group.group ?? "", ...labels]);
  return {
    ...metric,
    labels: ["cohort", "group", ...metric.labels],
    read: (scrape) => scrape[among].flatMap(samplesOf),
  };
}

const METRICS: readonly Metric<Scrape>[] = [
  ...NODE_METRICS.map((metric) => ({ ...metric, read: ({ monitor }: Scrape) => metric.read(monitor) })),
  ...GROUP_METRICS.map((metric) => byGroup("groups", metric)),
  ...[...VARIABLE_METRICS, ...COEFFICIENT_METRICS].map((metric) => byGroup("detailed", metric)),
  {
    name: "sprime_groups_without_detail",
    help: "Groups whose variables and coefficients are left out, past the limit on series",
    labels: [],
    read: ({ groups, detailed }) => [[groups.length - detailed.length]],
  },
];

function takeScrape(monitor: NodeMonitor): Scrape {
  const now = monitor.now();
  const groups = monitor.groups.recent().map((group) => ({ ...group, now }));
  let series = 0;
  const detailed = groups.filter(({ variables, update }) => {
    series += variables.length * VARIABLE_METRICS.length;
    series += (update?.coefficients.length ?? 0) * COEFFICIENT_METRICS.length;
    return series <= LIMITS.detailSeries;
  });
  return { monitor, groups, detailed };
}

/** Every series is set anew at each scrape, so those of a lost group or partition vanish. */
export class MetricsRegistry {
  readonly #registry = new Registry();
  readonly #collectors = new Map<Metric<Scrape>, Counter | Gauge>();

  constructor(private readonly monitor: NodeMonitor) {
    const registers = [this.#registry];
    for (const metric of METRICS) {
      const declared = { name: metric.name, help: metric.help, labelNames: metric.labels, registers };
      this.#collectors.set(
        metric,
        metric.name.endsWith("_total") ? new Counter(declared) : new Gauge(declared),
      );
    }
    const durations = new Histogram({
      name: "sprime_refit_duration_seconds",
      help: "Time that a refit takes",
      labelNames: ["cohort", "kind"],
      buckets: REFIT_BUCKETS_SECONDS,
      registers,
    });
    for (const { name } of monitor.config.cohorts) {
      for (const kind of ["full", "incremental"]) durations.zero({ cohort: labelOf(name), kind });
    }
    monitor.refitListeners.push(({ cohort, refit }, seconds) =>
      durations.observe({ cohort: labelOf(cohort), kind: refit }, seconds),
    );
    collectDefaultMetrics({ register: this.#registry });
    for (const name of MISNAMED) this.#registry.removeSingleMetric(name);
  }

  get contentType(): string {
    return this.#registry.contentType;
  }

  render(): Promise<string> {
    const scrape = takeScrape(this.monitor);
    for (const [metric, collector] of this.#collectors) {
      collector.reset();
      for (const [value, ...labels] of metric.read(scrape)) {
        if (value !== null && Number.isFinite(value)) collector.labels(...labels.map(labelOf)).inc(value);
      }
    }
    return this.#registry.metrics();
  }
}
