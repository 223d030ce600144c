import type { CohortConfig } from "../../config/cohort-schema.js";
import type { Loss } from "../../core/outputs.js";
import { DEAD_LETTER_CODES } from "../../facts/dead-letter.js";
import { REJECTION_REASONS } from "../../facts/sink.js";
import type { CohortView, CountView, StatusView } from "../page/parts/view.js";
import { contrastsOf } from "../readings/contrasts.js";
import type { Readings } from "../readings/readings.js";
import type { WatchedGroup } from "../readings/watched-groups.js";
import { groupDetail } from "./group-detail.js";
import { describeNeeds, describeOutcome, describeQuestion, outcomeUnit } from "./question.js";

/** What only the end of a replay can tell its report. */
export interface ReplayTotals {
  /** The imputed records written. */
  readonly records: number;
  /** By cohort, who was left out. */
  readonly losses: ReadonlyMap<string, readonly Loss[]>;
}

type ChooseGroups = (groups: readonly WatchedGroup[]) => readonly (WatchedGroup | undefined)[];

/** Details one group of each cohort: the one whose key is among `shown`, or else the first with a model. */
export function liveView(node: Readings, shown: readonly string[]): StatusView {
  const pick: ChooseGroups = (groups) => [
    groups.find(({ key }) => shown.includes(key)) ?? groups.find(({ update }) => update) ?? groups[0],
  ];
  const troubles = node.health.components.filter(({ condition }) => condition !== "ok");
  return { ...viewOf(node, node.groups.recent(), pick), live: true, troubles };
}

export function reportView(node: Readings, totals?: ReplayTotals): StatusView {
  return { ...viewOf(node, node.groups.current(), (groups) => groups, totals), live: false, troubles: [] };
}

function viewOf(
  node: Readings,
  groups: readonly WatchedGroup[],
  pickDetailed: ChooseGroups,
  totals?: ReplayTotals,
): Omit<StatusView, "live" | "troubles"> {
  const { config, tally } = node;
  const contrastOf = contrastsOf(config.variables);
  const cohortView = (cohort: CohortConfig): CohortView => {
    const own = groups.filter((group) => group.cohort === cohort.name);
    const detailed = new Set(pickDetailed(own));
    const words = {
      outcome: describeOutcome(config, cohort),
      outcomeUnit: outcomeUnit(config, cohort),
      covariates: cohort.covariates,
      contrastOf,
    };
    // A replay's losses have these facts among them.
    const unplaced = { what: "Facts that reached no episode", count: tally.unplaced.get(cohort.name) ?? 0 };
    const losses = totals?.losses.get(cohort.name) ?? [unplaced];
    return {
      name: cohort.name,
      question: describeQuestion(config, cohort),
      needs: describeNeeds(cohort),
      splitBy: cohort.splitBy ?? null,
      losses: losses.flatMap(({ what, count }) => (count > 0 ? { name: what, count, note: "" } : [])),
      groups: own.map((group) => ({
        key: group.key,
        name: group.group,
        episodes: group.patients,
        warnings: group.update?.warnings.length ?? 0,
        detail: detailed.has(group) ? groupDetail(group, words) : null,
      })),
    };
  };
  return {
    name: config.name,
    now: node.now(),
    messages: tally.messages.total,
    records: totals?.records ?? null,
    unknownCodes: tally.unknownCodes,
    lag: lagByTopic(node),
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

function largestFirst(counts: CountView[]): CountView[] {
  return counts.filter(({ count }) => count > 0).sort((a, b) => b.count - a.count);
}

function lagByTopic({ lags }: Readings): CountView[] {
  const topics = new Map<string, number>();
  for (const { topic, messages } of lags.values()) topics.set(topic, (topics.get(topic) ?? 0) + messages);
  return [...topics].map(([name, count]) => ({ name, count, note: "" }));
}
