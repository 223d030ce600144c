// The parts of a report that a saved model can give by itself.
import type { SavedModel, SavedQuestion } from "../model/saved-model.js";
import type { EffectRow, ReportSubject } from "./subject.js";
import { significant } from "./words/format.js";

const MODELS = { linear: "linear", logistic: "logistic", cox: "Cox" } as const;
const SCALES = { none: "", log: "log ", log1p: "log(1 + x) of ", sqrt: "√" } as const;

export const forecastsEvent = ({ family, event }: SavedQuestion): boolean =>
  family !== "linear" || event !== null;

function questionOf({ question, covariates }: SavedModel): string {
  const { family, outcome, event, competing, time, horizon } = question;
  const target = forecastsEvent(question)
    ? `the risk of ${outcome}${event === null ? "" : ` = ${event}`}`
    : outcome;
  const by = horizon === null ? "" : ` by ${time ?? "day"} ${significant(horizon)}`;
  const before = competing === null ? "" : `, before ${outcome} = ${competing}`;
  const inputs = covariates.length === 1 ? "one covariate" : `${covariates.length} covariates`;
  return `Predicts ${target}${by}${before}. A ${MODELS[family]} model of ${inputs}.`;
}

/** A row for each coefficient that the model can have, under its name: `NAME`, `NAME=LEVEL` or `NAME:measured`. */
function effectRows({ covariates, effects }: SavedModel): EffectRow[] {
  const byName = new Map(effects.map(({ name, ...effect }) => [name, effect]));
  return covariates.flatMap(({ name, unit, levels, transform, deviations, measured }) => {
    const row = (key: string, contrast: string, plotScale = 1): EffectRow => {
      return { name: key, contrast, plotScale, effect: byName.get(key) ?? null, missingRate: 1 - measured };
    };
    // A fit names the one coefficient of a column of 0 and 1 after the column alone.
    const own = levels
      ? levels.slice(1).map((level) => row(byName.has(name) ? name : `${name}=${level}`, `vs ${levels[0]}`))
      : [row(name, `per ${SCALES[transform]}${unit ?? "unit"}`, deviations[0] ?? 0)];
    const indicator = { ...row(`${name}:measured`, "vs not measured"), missingRate: 0 };
    return indicator.effect ? [...own, indicator] : own;
  });
}

export function savedSubject(
  saved: SavedModel,
): Pick<
  ReportSubject,
  | "question"
  | "family"
  | "outcome"
  | "outcomeUnit"
  | "isEvent"
  | "effects"
  | "variables"
  | "model"
  | "approval"
> {
  const { question, covariates } = saved;
  const notes = ["These effects are those of the model's own fit."];
  return {
    question: questionOf(saved),
    family: question.family,
    outcome: SCALES[question.transform] + question.outcome,
    outcomeUnit: question.unit,
    isEvent: forecastsEvent(question),
    effects: { rows: effectRows(saved), isStandardised: false, lambda: null, notes },
    variables: covariates.map(({ name, measured }) => ({ name, missingRate: 1 - measured })),
    model: { saved, name: `the model ${saved.id}` },
    approval:
      "A model's file records no approval. A node records one when sprime models serve chooses the model.",
  };
}
