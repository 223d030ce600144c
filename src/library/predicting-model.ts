import { UsageError } from "../errors.js";
import { ForecastModel } from "../model/forecast-model.js";
import type { SavedModel } from "../model/saved-model.js";
import type { Patient, PatientReader } from "./patient-reader.js";

export interface Explanation {
  readonly prediction: number;
  /** The linear predictor of the model's average patient. */
  readonly baseline: number;
  /**
   * What each covariate adds, against the average patient. With `baseline`, they add up to `linearPredictor`.
   */
  readonly contributions: Readonly<Record<string, number>>;
  /** The outcome after its transform, the log odds, or for Cox the log of the cumulative hazard. */
  readonly linearPredictor: number;
  /** The covariates that had no value, and were filled. */
  readonly filled: readonly string[];
  /** The covariates whose value is far outside all that the model has seen. */
  readonly unusual: readonly string[];
}

export interface LoadedModel<Row = Record<string, unknown>> {
  /** A hash of the saved model's content. */
  readonly id: string;
  /** With the gaps filled: the expected outcome, the probability of the event, or for Cox its risk by `horizon`. */
  predict(patient: Patient<Row>): number;
  /** The same prediction, with what each covariate added to it. */
  explain(patient: Patient<Row>): Explanation;
  /** The saved model, which holds no patient. `JSON.stringify` calls this, and `loadModel` takes the result. */
  toJSON(): SavedModel;
}

export function predictingModel(saved: SavedModel, read: PatientReader): LoadedModel {
  const model = new ForecastModel(saved);
  const names = saved.covariates.map(({ name }) => name);
  const unusual = (): string[] => names.filter((_, c) => model.unusualInputs[c] === 1);
  const warned = new Set<string>();

  function forecast(inputs: Float64Array): number {
    if (saved.question.family === "cox" && !saved.survival)
      throw new UsageError("horizon: a Cox model predicts the risk by a given time, so fit it with one");
    return model.forecast(inputs);
  }

  /**
   * Emits one process warning for each covariate with an unusual value, since `predict` returns only a
   * number.
   */
  function warnOfUnusual(): void {
    for (const name of unusual().filter((one) => !warned.has(one))) {
      warned.add(name);
      process.emitWarning(
        `"${name}" has a value far outside all that the model has seen, so the prediction may be far off. Check its unit`,
        { type: "SprimeWarning", code: "unusual_input" },
      );
    }
  }

  return {
    id: saved.id,
    predict(patient): number {
      const prediction = forecast(read(patient));
      if (model.isUnusual) warnOfUnusual();
      return prediction;
    },
    explain(patient): Explanation {
      const inputs = read(patient);
      const prediction = forecast(inputs);
      return {
        prediction,
        baseline: model.baseline,
        contributions: Object.fromEntries(names.map((name, c) => [name, model.contributions[c]!])),
        linearPredictor: model.linearPredictor,
        filled: names.filter((_, c) => Number.isNaN(inputs[c])),
        unusual: unusual(),
      };
    },
    toJSON: () => structuredClone(saved),
  };
}
