import type { CohortConfig, WindowConfig } from "../../config/cohort-schema.js";
import { variableNamed } from "../../config/derivation.js";
import { formatDuration } from "../../config/duration.js";
import type { Config } from "../../config/schema.js";
import { isEvent, isTally } from "../../config/variable-schema.js";
import { onModelledScale } from "../readings/contrasts.js";

const MODELS = { linear: "linear", logistic: "logistic", cox: "Cox" } as const;

const spelt = (count: number): string => count.toLocaleString("en-US");

export function outcomeUnit({ variables }: Config, { outcome }: CohortConfig): string | undefined {
  const variable = variableNamed(variables, outcome)!;
  if (variable.take === "time") return "days";
  return isTally(variable) ? undefined : variable.unit;
}

/** `log creatinine (mg/dL)`. */
export function describeOutcome(config: Config, cohort: CohortConfig): string {
  const unit = outcomeUnit(config, cohort);
  const name = onModelledScale(variableNamed(config.variables, cohort.outcome)!, cohort.outcome);
  return unit ? `${name} (${unit})` : name;
}

/** `Forecasts the risk of death from 2d to 30d after admission. A logistic model, over a sliding window of 180d.` */
export function describeQuestion(config: Config, cohort: CohortConfig): string {
  const { followUp, model, window } = cohort;
  const isRisk = model.family !== "linear" || isEvent(variableNamed(config.variables, cohort.outcome)!);
  const outcome = (isRisk ? "the risk of " : "") + describeOutcome(config, cohort);
  const how = `A ${MODELS[model.family]} model, over a ${describeWindow(window)}.`;
  if (!followUp) return `Explains ${outcome}. ${how}`;
  const [from, to] = [followUp.from, followUp.to].map(formatDuration);
  const when = followUp.from > 0 ? `from ${from} to ${to} after` : `within ${to} of`;
  const until = followUp.until.length > 0 ? `, and before ${followUp.until.join(" or ")}` : "";
  return `Forecasts ${outcome} ${when} ${config.anchor ?? "the episode's start"}${until}. ${how}`;
}

export function describeNeeds({ minPatients, followUp, model }: CohortConfig): string {
  if (!followUp) return `${spelt(minPatients)} episodes, and outcomes`;
  return `${spelt(minPatients)} episodes whose follow-up has ${model.family === "cox" ? "begun" : "ended"}`;
}

function describeWindow(window: WindowConfig): string {
  if (window.type === "cumulative") return `cumulative window of up to ${spelt(window.maxPatients)} episodes`;
  return `${window.type} window of ${formatDuration(window.size)}`;
}
