import type { Loss } from "../../core/outputs.js";
import { notice } from "../../report/html/blocks.js";
import { html, type Markup } from "../../report/html/markup.js";
import type { PageContent } from "../../report/html/page.js";
import { count, counted } from "../../report/words/format.js";
import type { Readings } from "../readings/readings.js";
import type { WatchedGroup } from "../readings/watched-groups.js";
import { cohortSection } from "./cohort-section.js";
import { feedSection } from "./feed-section.js";

/** What only the end of a replay can tell its report. */
export interface ReplayTotals {
  /** The imputed records written. */
  readonly records: number;
  /** By cohort, who was left out. */
  readonly losses: ReadonlyMap<string, readonly Loss[]>;
}

function cohortSections(
  node: Readings,
  groups: readonly WatchedGroup[],
  shown: readonly string[] | null,
  totals?: ReplayTotals,
): Markup[] {
  const { config, tally } = node;
  return config.cohorts.map((cohort) => {
    // A replay's losses already include the unplaced facts.
    const unplaced = { what: "Facts that reached no episode", count: tally.unplaced.get(cohort.name) ?? 0 };
    const own = groups.filter((group) => group.cohort === cohort.name);
    const setting = { config, cohort, now: shown && node.now() };
    return cohortSection(setting, own, totals?.losses.get(cohort.name) ?? [unplaced], shown);
  });
}

function feedTotals({ tally }: Readings): string[] {
  return [
    `${counted(tally.messages.total, "message")} read`,
    counted(tally.deadLetters.total, "dead letter"),
  ];
}

/** A running node's page. It has one group of each cohort: the one whose key is among `shown`, if any is. */
export function livePage(node: Readings, shown: readonly string[]): PageContent {
  const { healthy, ready, components } = node.health;
  const tone = ready ? "good" : healthy ? "warn" : "bad";
  const troubles = components
    .filter(({ condition }) => condition !== "ok")
    .map(({ component, condition, detail }) => notice(`${component}: ${detail ?? condition}`, tone));
  const behind = [...node.lags.values()].reduce((sum, { messages }) => sum + messages, 0);
  return {
    maker: "run",
    title: node.config.name,
    state: { tone, text: { good: "Live", warn: "Not ready", bad: "Needs a restart" }[tone] },
    totals: [...feedTotals(node), ...(node.lags.size > 0 ? [`${count(behind)} behind`] : [])],
    main: [
      html`<div class="notices">${troubles}</div>`,
      cohortSections(node, node.groups.recent(), shown),
      feedSection(node, true),
    ],
  };
}

/** A replay's page, with every group. */
export function replayPage(node: Readings, totals?: ReplayTotals): PageContent {
  const { name, cohorts } = node.config;
  // Each cohort has its own record of an episode.
  const over = cohorts.length > 1 ? `, over ${cohorts.length} cohorts` : "";
  return {
    maker: "replay",
    title: name,
    state: { tone: "plain", text: "Report" },
    totals: [
      ...feedTotals(node),
      ...(totals ? [`${counted(totals.records, "imputed record")} written${over}`] : []),
    ],
    main: [cohortSections(node, node.groups.current(), null, totals), feedSection(node, false)],
  };
}
