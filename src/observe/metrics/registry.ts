import { setImmediate } from "node:timers/promises";
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import type { Readings } from "../readings/readings.js";
import { labelOf } from "./label.js";
import type { Metric } from "./metric.js";
import { METRICS, type Scrape, takeScrape } from "./scrape.js";

/** Gauges with a counter's name, which `promtool check metrics` rejects. */
const MISNAMED = ["handles", "requests", "resources"].map((kind) => `nodejs_active_${kind}_total`);
const REFIT_BUCKETS_SECONDS = [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300];
/** How long a rendering may keep the health routes waiting. */
const LONGEST_TURN_MS = 50;

/**
 * Renders the Prometheus metrics. Every series is set anew at each scrape, so those of a lost group or
 * partition vanish.
 */
export class MetricsRegistry {
  readonly #registry = new Registry();
  readonly #collectors = new Map<Metric<Scrape>, Counter | Gauge>();

  constructor(private readonly monitor: Readings) {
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
    monitor.onRefit(({ cohort, refit }, seconds) =>
      durations.observe({ cohort: labelOf(cohort), kind: refit }, seconds),
    );
    collectDefaultMetrics({ register: this.#registry });
    for (const name of MISNAMED) this.#registry.removeSingleMetric(name);
  }

  get contentType(): string {
    return this.#registry.contentType;
  }

  /** Lets other work run between metrics, so calls must not overlap. */
  async render(): Promise<string> {
    let pauseAt = performance.now() + LONGEST_TURN_MS;
    const pauseIfDue = async (): Promise<void> => {
      if (performance.now() < pauseAt) return;
      await setImmediate();
      pauseAt = performance.now() + LONGEST_TURN_MS;
    };
    const scrape = takeScrape(this.monitor);
    for (const [metric, collector] of this.#collectors) {
      await pauseIfDue();
      collector.reset();
      for (const [value, ...labels] of metric.read(scrape)) {
        if (value !== null && Number.isFinite(value)) collector.labels(...labels.map(labelOf)).inc(value);
      }
    }
    const texts: string[] = [];
    for (const { name } of this.#registry.getMetricsAsArray()) {
      await pauseIfDue();
      texts.push(await this.#registry.getSingleMetricAsString(name));
    }
    return `${texts.join("\n\n")}\n`;
  }
}
