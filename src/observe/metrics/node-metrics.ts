import type { CountsByName, Readings } from "../readings/readings.js";
import type { Metric, Sample } from "./metric.js";

const samplesOf = (counts: CountsByName, ...labels: string[]): Sample[] =>
  [...counts].map(([name, count]) => [count, ...labels, name]);

export const NODE_METRICS: readonly Metric<Readings>[] = [
  {
    name: "sprime_healthy",
    help: "1 while /healthz answers 200",
    labels: [],
    read: ({ health }) => [[Number(health.healthy)]],
  },
  {
    name: "sprime_ready",
    help: "1 while /readyz answers 200",
    labels: [],
    read: ({ health }) => [[Number(health.ready)]],
  },
  {
    name: "sprime_component_ok",
    help: "1 while a part of the node works, 0 while it waits or is dead",
    labels: ["component"],
    read: ({ health }) => health.components.map((part) => [Number(part.condition === "ok"), part.component]),
  },
  {
    name: "sprime_messages_total",
    help: "Messages read from a source",
    labels: ["topic"],
    read: ({ tally }) => samplesOf(tally.messages),
  },
  {
    name: "sprime_dead_letters_total",
    help: "Dead letters written",
    labels: ["code"],
    read: ({ tally }) => samplesOf(tally.deadLetters),
  },
  {
    name: "sprime_rejected_values_total",
    help: "Values that could not be used and count as missing",
    labels: ["variable", "reason"],
    read: ({ tally }) => [...tally.rejected].flatMap(([variable, reasons]) => samplesOf(reasons, variable)),
  },
  {
    name: "sprime_censored_values_total",
    help: "Values that came as a bound, such as <0.2",
    labels: ["variable"],
    read: ({ tally }) => samplesOf(tally.censored),
  },
  {
    name: "sprime_unknown_codes_total",
    help: "Values whose code no variable reads",
    labels: [],
    read: ({ tally }) => [[tally.unknownCodes]],
  },
  {
    name: "sprime_imputed_records_total",
    help: "Imputed records published",
    labels: ["cohort"],
    read: ({ tally }) => samplesOf(tally.imputed),
  },
  {
    name: "sprime_unplaced_facts_total",
    help: "Facts that were let go without having reached an episode",
    labels: ["cohort"],
    read: ({ tally }) => samplesOf(tally.unplaced),
  },
  {
    name: "sprime_tombstones_total",
    help: "Imputed records taken back by a tombstone",
    labels: [],
    read: ({ tally }) => [[tally.tombstones]],
  },
  {
    name: "sprime_memory_used_ratio",
    help: "Memory in use as a share of its limit, for the heap and for the whole process",
    labels: ["limit"],
    read: (node) => node.memory().map((use) => [use.usedBytes / use.limitBytes, use.limit]),
  },
  {
    name: "sprime_forecasts_total",
    help: "Forecasts published",
    labels: ["cohort"],
    read: ({ tally }) => samplesOf(tally.forecasts),
  },
  {
    name: "sprime_forecast_doubts_total",
    help: "Forecasts that carried a doubt",
    labels: ["cohort", "doubt"],
    read: ({ tally }) => [...tally.doubts].flatMap(([cohort, doubts]) => samplesOf(doubts, cohort)),
  },
  {
    name: "sprime_alerts_total",
    help: "Forecasts that raised an alert",
    labels: ["cohort"],
    read: ({ tally }) => samplesOf(tally.alerts),
  },
  {
    name: "sprime_late_values_total",
    help: "Values that became known only after their row had closed",
    labels: ["cohort", "variable"],
    read: ({ tally }) => [...tally.lateValues].flatMap(([cohort, counts]) => samplesOf(counts, cohort)),
  },
  {
    name: "sprime_lag_messages",
    help: "Messages still to read in a partition that this node owns",
    labels: ["topic", "partition"],
    read: ({ lags }) => [...lags.values()].map((lag) => [lag.messages, lag.topic, String(lag.partition)]),
  },
];
