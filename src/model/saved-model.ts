import type * as z from "zod";
import type { savedModelSchema } from "./file/schema.js";

type DeepReadonly<T> = T extends object ? { readonly [Key in keyof T]: DeepReadonly<T[Key]> } : T;

/** All that a forecast needs, as plain JSON with no patient in it. `schema.ts` describes each field. */
export type SavedModel = DeepReadonly<z.infer<typeof savedModelSchema>>;

export type SavedQuestion = SavedModel["question"];
export type SavedCovariate = SavedModel["covariates"][number];
export type SavedImputation = SavedModel["imputation"];
export type SavedPredictor = SavedModel["predictor"];
export type PredictorPart = SavedPredictor["parts"][number];
export type Curve = NonNullable<PredictorPart["curve"]>;
export type SavedSurvival = NonNullable<SavedModel["survival"]>;

/** What a fit learns about one covariate. */
export type FittedCovariate = Omit<SavedCovariate, "unit" | "transform" | "missing">;

/** The part of a saved model that the estimator gives. `saveModel` adds what the model is about. */
export interface FittedModel extends Pick<SavedModel, "predictor" | "survival" | "imputation"> {
  readonly family: SavedQuestion["family"];
  readonly covariates: readonly FittedCovariate[];
}

/** The version of the file's format. A change that an older release would misread raises it. */
export const MODEL_FORMAT = 1;
