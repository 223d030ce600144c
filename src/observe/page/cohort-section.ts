import type { Loss } from "../../core/outputs.js";
import { card, note } from "../../report/html/blocks.js";
import { html, type Markup, type MarkupContent } from "../../report/html/markup.js";
import { table, textColumn } from "../../report/html/table.js";
import { modelSections, questionSection } from "../../report/report.js";
import { noticeList } from "../../report/sections/opening.js";
import { populationCard } from "../../report/sections/population.js";
import { count, counted, fixed } from "../../report/words/format.js";
import type { WatchedGroup } from "../readings/watched-groups.js";
import { type CohortSetting, groupSubject, warningsOf } from "./group-subject.js";
import { populationOf } from "./population.js";
import { describeConditions, describeNeeds, describeTask } from "./task.js";

/**
 * In a report file, only this many of the largest groups get a plot for each covariate, or the file would be
 * too large to open.
 */
const GROUPS_IN_FULL = 12;

const byName = (a: WatchedGroup, b: WatchedGroup): number =>
  a.key.localeCompare(b.key, "en", { numeric: true });

function groupLabel({ group, update }: WatchedGroup): string {
  const auc = update?.validation?.auc ?? null;
  const about = [
    !update && "no model",
    auc !== null && `AUC ${fixed(auc)}`,
    update?.warnings[0] && counted(update.warnings.length, "warning"),
  ];
  return about.some(Boolean) ? `${group} (${about.filter(Boolean).join(", ")})` : `${group}`;
}

function groupSections(group: WatchedGroup, setting: CohortSetting, hasSmallPlots = true): Markup {
  if (group.update) return modelSections(groupSubject(group, group.update, setting), hasSmallPlots);
  const { config, cohort } = setting;
  return html`<p class="card waiting">No model yet. A refit needs ${describeNeeds(cohort)}.</p>
${noticeList(warningsOf(group))}${populationCard(populationOf(group, describeConditions(config, cohort)))}`;
}

/**
 * A menu of the groups, and the sections of one: the group whose key is in `shown`, or else the first with a
 * model.
 */
function chosenGroup(
  groups: readonly WatchedGroup[],
  setting: CohortSetting,
  shown: readonly string[],
): Markup {
  const chosen =
    groups.find(({ key }) => shown.includes(key)) ?? groups.find(({ update }) => update) ?? groups[0]!;
  const options = groups.map(
    (group) =>
      html`<option value="${group.key}"${group === chosen && html` selected`}>${groupLabel(group)}</option>`,
  );
  return html`<label class="chooser">${setting.cohort.splitBy} <select>${options}</select></label>${groupSections(chosen, setting)}`;
}

/** Every group, each folded under its name. The largest is open. */
function everyGroup(groups: readonly WatchedGroup[], setting: CohortSetting): MarkupContent {
  const inFull = groups.toSorted((a, b) => b.patients - a.patients).slice(0, GROUPS_IN_FULL);
  const sections = groups.map((group) => {
    const body = groupSections(group, setting, inFull.includes(group)).under(group.group ?? "");
    const summary = `${setting.cohort.splitBy}: ${groupLabel(group)}`;
    return html`<details class="group"${group === inFull[0] && html` open`}><summary>${summary}</summary>${body}</details>\n`;
  });
  const limit = `Only the ${GROUPS_IN_FULL} largest groups have a plot for each covariate here. A node's page has them for any group.`;
  return [groups.length > GROUPS_IN_FULL && note(limit), sections];
}

function lossesCard(losses: readonly Loss[]): MarkupContent {
  const some = losses.filter((loss) => loss.count > 0);
  const number = {
    heading: "Number",
    show: (loss: Loss) => count(loss.count),
    data: (loss: Loss) => ({ number: loss.count }),
  };
  const columns = [textColumn<Loss>("What", ({ what }) => what), number];
  return (
    some.length > 0 &&
    card("losses", "Input that reached none of the cohort's windows", table("left-out", columns, some))
  );
}

/** `shown` has the keys of the groups that the reader of a live page chose, and is null for a file. */
export function cohortSection(
  setting: CohortSetting,
  groups: readonly WatchedGroup[],
  losses: readonly Loss[],
  shown: readonly string[] | null,
): Markup {
  const { config, cohort } = setting;
  const body = (): MarkupContent => {
    if (groups.length === 0)
      return html`<p class="card waiting">No episodes here. ${shown && "Either none has come yet, or another node owns them."}</p>`;
    if (cohort.splitBy === undefined) return groupSections(groups[0]!, setting);
    return shown
      ? chosenGroup(groups.toSorted(byName), setting, shown)
      : everyGroup(groups.toSorted(byName), setting);
  };
  return questionSection(cohort.name, describeTask(config, cohort), body(), lossesCard(losses)).under(
    cohort.name,
  );
}
