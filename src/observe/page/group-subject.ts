import { formatDuration } from "../../config/duration.js";
import type { Config } from "../../config/schema.js";
import type { CohortConfig } from "../../config/sections/cohort-schema.js";
import type { VariableStatus } from "../../core/outputs.js";
import type { KeyFigure } from "../../report/html/blocks.js";
import type { ReportEffects, ReportSubject } from "../../report/subject.js";
import { isMostlyImputed, isWeakModelWarning } from "../../report/words/coefficient-columns.js";
import { counted, day, fixed, minute, spokenDuration } from "../../report/words/format.js";
import { percent } from "../../report/words/numbers.js";
import { EMPTY_HISTORY } from "../../validation/history/score-history.js";
import { contrastsOf } from "../readings/contrasts.js";
import type { ShownUpdate } from "../readings/small-counts.js";
import type { WatchedGroup } from "../readings/watched-groups.js";
import { populationOf } from "./population.js";
import { approvalOf, changesOf, describedModel, servingFigure } from "./serving.js";
import { describeConditions, describeOutcome, describeTask, forecastsRisk, outcomeUnit } from "./task.js";

/** The thresholds of the alerts in `deploy/prometheus`, so that the page and the pager agree. */
const GAP_JUMP = 0.3;
const MEAN_SHIFT = 1.5;

export interface CohortSetting {
  readonly config: Config;
  readonly cohort: CohortConfig;
  /** The time on the refit schedule's clock. Null in a report that is read later. */
  readonly now: number | null;
}

function variableNotices({
  name,
  missingRate,
  recentMissingRate: recent,
  recentShift: shift,
}: VariableStatus): string[] {
  return [
    recent !== null &&
      recent - missingRate > GAP_JUMP &&
      `${name} is missing for ${percent(recent)} of the newest episodes, against ${percent(missingRate)} of the window. Has its feed stopped?`,
    shift !== null &&
      Math.abs(shift) > MEAN_SHIFT &&
      `${name} is ${fixed(Math.abs(shift), 1)} standard deviations ${shift > 0 ? "higher" : "lower"} among the newest episodes. Has its unit changed?`,
  ].filter((notice) => notice !== false);
}

/** Failed refits, changes among the newest episodes, and the model's warnings. */
export function warningsOf({ refits, variables, update }: WatchedGroup): string[] {
  const failed = `${counted(refits.failed, "refit")} failed or ran out of time. The log has the cause.`;
  return [
    ...(refits.failed > 0 ? [failed] : []),
    ...variables.flatMap(variableNotices),
    ...(update?.warnings ?? []),
  ];
}

/** The "Last refit" figure, which only a live page has. */
function refitFigures(
  { refitAt, refits }: WatchedGroup,
  { refit }: ShownUpdate,
  now: number | null,
): KeyFigure[] {
  if (refitAt === null || now === null) return [];
  const seconds = Math.round((now - refitAt) / 1000);
  const note = refits.lastSeconds === null ? refit : `${refit} in ${spokenDuration(refits.lastSeconds)}`;
  return [{ label: "Last refit", value: seconds < 1 ? "just now" : `${spokenDuration(seconds)} ago`, note }];
}

function selectionNotes({ entered, left, version, warnings, coefficients }: ShownUpdate): string[] {
  if (version === 1 || warnings.some(isWeakModelWarning)) return [];
  const imputed = new Set(coefficients.filter(isMostlyImputed).map(({ name }) => name));
  const listed = (what: string, names: readonly string[]): string[] => {
    const marked = names.map((name) => (imputed.has(name) ? `${name} (mostly imputed)` : name));
    return names.length > 0 ? [`${what} at the last refit: ${marked.join(", ")}.`] : [];
  };
  return [...listed("Entered", entered), ...listed("Dropped", left)];
}

function effectsOf(
  { refits: { history } }: WatchedGroup,
  update: ShownUpdate,
  { variables }: Config,
): ReportEffects {
  const contrastOf = contrastsOf(variables);
  const rows = update.coefficients.map((coefficient) => {
    const { name, effect, scale, missingRate } = coefficient;
    const { words, isBetweenGroups } = contrastOf(name);
    const [lows, highs] = [history.series(name, "low"), history.series(name, "high")];
    return {
      ...{ name, contrast: words, effect, missingRate, penalised: coefficient },
      // A ratio between two groups has no unit, so it is drawn as it is printed.
      plotScale: isBetweenGroups && update.family !== "linear" ? 1 : scale,
      history: history
        .series(name, "value")
        .map((value, i) =>
          Number.isFinite(value + lows[i]! + highs[i]!) ? { value, low: lows[i]!, high: highs[i]! } : null,
        ),
    };
  });
  const notes = [
    `These effects are those of the latest refit, version ${update.version}.`,
    ...selectionNotes(update),
  ];
  return {
    rows,
    isStandardised: true,
    lambda: update.lambda,
    times: history.points.map(({ time }) => time),
    notes,
  };
}

/** What the report says of a group that has a model. */
export function groupSubject(
  group: WatchedGroup,
  update: ShownUpdate,
  { config, cohort, now }: CohortSetting,
): ReportSubject {
  const { models } = group;
  const { family, windowStart, windowEnd } = update;
  const { alert } = cohort;
  const topics = config.sources.map(({ topic }) => topic).join(", ");
  const spell = day(windowStart) === day(windowEnd) ? minute : day;
  return {
    question: describeTask(config, cohort),
    family,
    outcome: describeOutcome(config, cohort),
    outcomeUnit: outcomeUnit(config, cohort) ?? null,
    isEvent: family !== "linear" || forecastsRisk(config, cohort),
    source: "forecasts",
    validation: update.validation,
    shadow: update.shadowValidation,
    crossValidated: { linear: update.r2, logistic: update.auc, cox: update.concordance }[family],
    keyFigures: [servingFigure(models, update.version), ...refitFigures(group, update, now)],
    warnings: warningsOf(group),
    population: populationOf(group, describeConditions(config, cohort)),
    timeline: { history: group.history ?? EMPTY_HISTORY, changes: changesOf(models) },
    alert: alert && { above: alert.above, quiet: alert.quiet > 0 ? formatDuration(alert.quiet) : null },
    effects: effectsOf(group, update, config),
    variables: group.variables,
    model: describedModel(models),
    dataSource: `The feed of ${config.name}, from the sources ${topics}. The latest window runs from ${spell(windowStart)} to ${spell(windowEnd)}.`,
    approval: approvalOf(models),
  };
}
