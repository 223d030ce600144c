import type { CohortConfig, WindowConfig } from "../config/cohort-schema.js";
import { formatDuration } from "../config/duration.js";
import { DEAD_LETTER_CODES } from "../facts/dead-letter.js";
import { REJECTION_REASONS } from "../facts/sink.js";
import { groupDetail } from "./group-detail.js";
import type { WatchedGroup } from "./groups.js";
import type { ReplayTotals } from "./monitor.js";
import type { NodeMonitor } from "./node-monitor.js";
import type { CohortView, CountView, StatusView } from "./page/view.js";

type ChooseGroups = (groups: readonly WatchedGroup[]) => readonly (WatchedGroup | undefined)[];

/** Details one group of each cohort: the one whose key is among `shown`, or else the first with a model. */
export function liveView(monitor: NodeMonitor, shown: readonly string[]): StatusView {
  const pick: ChooseGroups = (groups) => [
    groups.find(({ key }) => shown.includes(key)) ?? groups.find(({ update }) => update) ?? groups[0],
  ];
  const troubles = monitor.health.components.filter(({ condition }) => condition !== "ok");
  return { ...viewOf(monitor, monitor.groups.recent(), pick), live: true, troubles };
}

export function reportView(monitor: NodeMonitor, totals?: ReplayTotals): StatusView {
  const view = viewOf(monitor, monitor.groups.current(), (groups) => groups);
  return { ...view, imputed: totals?.records ?? view.imputed, live: false, troubles: [] };
}

function viewOf(
  monitor: NodeMonitor,
  groups: readonly WatchedGroup[],
  pickDetailed: ChooseGroups,
): Omit<StatusView, "live" | "troubles"> {
  const { config, tally } = monitor;
  const cohortView = (cohort: CohortConfig): CohortView => {
    const own = groups.filter((group) => group.cohort === cohort.name);
    const detailed = new Set(pickDetailed(own));
    const transform = config.variables.find(({ name }) => name === cohort.outcome)?.transform ?? "none";
    return {
      name: cohort.name,
      outcome: transform === "none" ? cohort.outcome : `${transform} ${cohort.outcome}`,
      window: describeWindow(cohort.window),
      splitBy: cohort.splitBy ?? null,
      minPatients: cohort.minPatients,
      groups: own.map((group) => ({
        key: group.key,
        name: group.group,
        patients: group.patients,
        warnings: group.update?.warnings.length ?? 0,
        detail: detailed.has(group) ? groupDetail(group, config.variables) : null,
      })),
    };
  };
  return {
    name: config.name,
    now: monitor.now(),
    messages: tally.messages.total,
    imputed: tally.imputed.total,
    unknownCodes: tally.unknownCodes,
    lag: lagByTopic(monitor),
    deadLetters: largestFirst(
      [...tally.deadLetters].map(([code, count]) => ({ name: code, count, note: DEAD_LETTER_CODES[code] })),
    ),
    rejected: largestFirst(
      [...tally.rejected].flatMap(([name, reasons]) =>
        [...reasons].map(([reason, count]) => ({
          name: `${name}: ${reason}`,
          count,
          note: REJECTION_REASONS[reason],
        })),
      ),
    ),
    cohorts: config.cohorts.map(cohortView),
  };
}

function describeWindow(window: WindowConfig): string {
  if (window.type === "cumulative")
    return `cumulative window of up to ${window.maxPatients.toLocaleString("en-US")} patients`;
  return `${window.type} window of ${formatDuration(window.size)}`;
}

function largestFirst(counts: CountView[]): CountView[] {
  return counts.filter(({ count }) => count > 0).sort((a, b) => b.count - a.count);
}

function lagByTopic({ lags }: NodeMonitor): CountView[] {
  const topics = new Map<string, number>();
  for (const { topic, messages } of lags.values()) topics.set(topic, (topics.get(topic) ?? 0) + messages);
  return [...topics].map(([name, count]) => ({ name, count, note: "" }));
}
