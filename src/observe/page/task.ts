import { variableNamed } from "../../config/derivation.js";
import { formatDuration } from "../../config/duration.js";
import type { Config } from "../../config/schema.js";
import type { CohortConfig, WindowConfig } from "../../config/sections/cohort-schema.js";
import { isEvent } from "../../config/sections/variable-schema.js";
import { count } from "../../report/words/format.js";
import { onModelledScale, unitOf } from "../readings/contrasts.js";

const MODELS = { linear: "linear", logistic: "logistic", cox: "Cox" } as const;

export function outcomeUnit({ variables }: Config, { outcome }: CohortConfig): string | undefined {
  return unitOf(variableNamed(variables, outcome)!);
}

export function forecastsRisk({ variables }: Config, { model, outcome }: CohortConfig): boolean {
  return model.family !== "linear" || isEvent(variableNamed(variables, outcome)!);
}

/** Each condition of `where` in words, by its variable, such as `age is at least 18`. */
export function describeConditions({ variables }: Config, { where }: CohortConfig): Map<string, string> {
  const conditions = Object.entries(where).map(([name, { min, max, in: listed }]): [string, string] => {
    const variable = variableNamed(variables, name)!;
    const unit = unitOf(variable);
    const amount = (value: number): string => [value, unit === "a" ? "years" : unit].join(" ").trim();
    const meaning = isEvent(variable) && max === 0 ? " (it has not come)" : "";
    const limits = [
      listed?.join(" or "),
      min !== undefined && `at least ${amount(min)}`,
      max !== undefined && `at most ${amount(max)}`,
    ];
    return [name, `${name} is ${limits.filter(Boolean).join(" and ") || "known"}${meaning}`];
  });
  return new Map(conditions);
}

/** The outcome on its modelled scale, such as `log creatinine (mg/dL)`. */
export function describeOutcome(config: Config, cohort: CohortConfig): string {
  const unit = outcomeUnit(config, cohort);
  const name = onModelledScale(variableNamed(config.variables, cohort.outcome)!, cohort.outcome);
  return unit ? `${name} (${unit})` : name;
}

/**
 * The cohort's prediction task in words, such as `Forecasts the risk of death from 2d to 30d after admission.
 * A logistic model, over a sliding window of 180d.`
 */
export function describeTask(config: Config, cohort: CohortConfig): string {
  const { followUp, model, window, repeat } = cohort;
  const outcome = (forecastsRisk(config, cohort) ? "the risk of " : "") + describeOutcome(config, cohort);
  const how = `A ${MODELS[model.family]} model, over a ${describeWindow(window)}.`;
  if (!followUp) return `Explains ${outcome}. ${how}`;
  const [from, to] = [followUp.from, followUp.to].map(formatDuration);
  const when = followUp.from > 0 ? `from ${from} to ${to} after` : `within ${to} of`;
  const until = followUp.until.length > 0 ? `, and before ${followUp.until.join(" or ")}` : "";
  const start = config.anchor ?? "the episode's start";
  if (!repeat) return `Forecasts ${outcome} ${when} ${start}${until}. ${how}`;
  const moments = `Every ${formatDuration(repeat.every)} for up to ${formatDuration(repeat.for)} after ${start}`;
  return `${moments}, forecasts ${outcome} ${when} that moment${until}. ${how}`;
}

export function describeNeeds({ minPatients, followUp, model }: CohortConfig): string {
  if (!followUp) return `${count(minPatients)} episodes, and outcomes`;
  return `${count(minPatients)} episodes whose follow-up has ${model.family === "cox" ? "begun" : "ended"}`;
}

function describeWindow(window: WindowConfig): string {
  if (window.type === "cumulative") return `cumulative window of up to ${count(window.maxPatients)} episodes`;
  return `${window.type} window of ${formatDuration(window.size)}`;
}
