import {
  type FittedModel,
  MODEL_FORMAT,
  type SavedCovariate,
  type SavedModel,
  type SavedQuestion,
} from "../saved-model.js";
import { checksumOf, hashOf, identified } from "./identity.js";

/** The version in package.json, which this layer cannot read. A test checks that the two agree. */
export const SOFTWARE_VERSION = "0.1.0";

/** A coefficient of a fit, which has an effect where the data can tell. */
interface NamedEffect {
  readonly name: string;
  readonly effect: Omit<SavedModel["effects"][number], "name"> | null;
}

/** What the estimator does not know about a model. A field that is left out becomes null or empty. */
export interface ModelDescription {
  readonly question: Pick<SavedQuestion, "outcome"> & Partial<Omit<SavedQuestion, "family">>;
  /** In the order of the estimator's columns. */
  readonly covariates: readonly (Pick<SavedCovariate, "transform"> &
    Partial<Pick<SavedCovariate, "unit" | "missing">>)[];
  readonly counts: SavedModel["counts"];
  readonly coefficients: readonly NamedEffect[];
  /** The settings of the fit, as JSON. Only their hash is saved. */
  readonly configuration: unknown;
}

function effectsOf(coefficients: readonly NamedEffect[]): SavedModel["effects"] {
  return coefficients.flatMap(({ name, effect }) => {
    if (!effect) return [];
    const { value, se, low, high, p, q } = effect;
    return [value, se, low, high, p, q].every(Number.isFinite) ? [{ name, value, se, low, high, p, q }] : [];
  });
}

function questionOf({ family }: FittedModel, given: ModelDescription["question"]): SavedQuestion {
  const { outcome, unit = null, transform = "none", event = null, competing = null, time = null } = given;
  const { horizon = null, idColumn = null, cohort = null, group = null } = given;
  // The id must be a hash of what a reader of the file will see, so the settings go through JSON first.
  const settings = JSON.parse(JSON.stringify(given.settings ?? {}));
  return {
    family,
    outcome,
    unit,
    transform,
    event,
    competing,
    time,
    horizon,
    idColumn,
    cohort,
    group,
    settings,
  };
}

export function saveModel(fitted: FittedModel, description: ModelDescription): SavedModel {
  const { patients, rows, withOutcome, events } = description.counts;
  return identified({
    format: MODEL_FORMAT,
    software: SOFTWARE_VERSION,
    configuration: hashOf(description.configuration),
    parent: null,
    question: questionOf(fitted, description.question),
    counts: { patients, rows, withOutcome, events },
    effects: effectsOf(description.coefficients),
    covariates: fitted.covariates.map(({ name, levels, ...learnt }, j) => {
      const { unit = null, transform, missing = [] } = description.covariates[j]!;
      return { name, unit, levels, transform, missing, ...learnt };
    }),
    predictor: fitted.predictor,
    survival: fitted.survival,
    imputation: fitted.imputation,
  });
}

/** The same model, under the same id, with effects that were estimated after it was saved. */
export function addEffects(model: SavedModel, coefficients: readonly NamedEffect[]): SavedModel {
  const effects = effectsOf(coefficients);
  return { ...model, effects, checksum: checksumOf({ id: model.id, effects }) };
}

/** The text of a model's file. It has a line for each field and each covariate, so that `head` shows what it is. */
export function modelText(model: SavedModel): string {
  const fields = Object.entries(model).map(([key, value]) => {
    const isList = Array.isArray(value) && value.length > 0;
    const text = isList
      ? `[\n${value.map((item) => `    ${JSON.stringify(item)}`).join(",\n")}\n  ]`
      : JSON.stringify(value);
    return `  "${key}": ${text}`;
  });
  return `{\n${fields.join(",\n")}\n}\n`;
}
