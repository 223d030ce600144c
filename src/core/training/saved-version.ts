import { isEvent, unitInRow } from "../../config/sections/variable-schema.js";
import { type ModelDescription, saveModel } from "../../model/file/save.js";
import type { FittedModel, SavedModel } from "../../model/saved-model.js";
import type { PredictionTask } from "../outcomes/prediction-task.js";
import type { CoefficientUpdate } from "../outputs.js";

function questionOf(
  { cohort, outcome, outcomeVariable }: PredictionTask,
  group: string | null,
): ModelDescription["question"] {
  const { name, followUp, repeat, where, window, alert, model } = cohort;
  const eventLevel = isEvent(outcomeVariable) ? undefined : outcomeVariable.levels?.[1];
  return {
    outcome: outcomeVariable.name,
    unit: unitInRow(outcomeVariable),
    transform: outcome.isEvent ? "none" : outcomeVariable.transform,
    event: eventLevel ?? (outcome.isEvent || model.family !== "linear" ? "1" : null),
    horizon: model.horizon ?? null,
    cohort: name,
    group,
    settings: { followUp, repeat, where, window, alert },
  };
}

/** The saved model of the version that an update announces. */
export function savedVersion(
  fitted: FittedModel,
  update: CoefficientUpdate,
  task: PredictionTask,
): SavedModel {
  const { patients, rows, withOutcome, events, coefficients, group } = update;
  // Which model serves has no bearing on the fit, and may be a path that differs from node to node.
  const { serve: _, ...cohort } = task.cohort;
  return saveModel(fitted, {
    question: questionOf(task, group),
    covariates: task.covariates.map((variable) => ({
      transform: variable.transform,
      unit: unitInRow(variable),
    })),
    counts: { patients, rows, withOutcome, events },
    coefficients,
    configuration: { cohort, variables: [task.outcomeVariable, ...task.covariates] },
  });
}
