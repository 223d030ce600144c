import { savedHazards } from "../../model/hazards.js";
import type { FittedModel, PredictorPart, SavedPredictor } from "../../model/saved-model.js";
import type { ImputerSnapshot } from "../imputer.js";
import type { LinearPredictor, Predictor } from "../prediction.js";
import type { Scales } from "../scales.js";
import { fittedCovariates } from "./covariates.js";
import { savedImputation } from "./imputation.js";

/** Caches the parts of a model that a full refit fixes, for the incremental refits that follow it. */
const byScales = new WeakMap<Scales, Pick<FittedModel, "covariates" | "imputation">>();

function byCovariate(
  { intercept, estimates, curves }: LinearPredictor,
  terms: Predictor["terms"],
  { columns, firstFeature }: Scales,
): SavedPredictor {
  const parts = columns.map((_, c) => ({
    coefficients: new Array<number>(firstFeature[c + 1]! - firstFeature[c]!).fill(0),
    curve: null as PredictorPart["curve"],
    measured: 0,
  }));
  for (const [j, estimate] of estimates.entries()) {
    const { column, level, isMeasured } = terms[j]!;
    const part = parts[column]!;
    if (isMeasured) part.measured = estimate;
    else if (curves?.[j]) part.curve = curves[j];
    else part.coefficients[Math.max(0, level - 1)] = estimate;
  }
  return { intercept, parts };
}

/** A refit's model with no donors, and no value or time of any one patient. */
export function fittedModel({ scales, imputation, predictor }: ImputerSnapshot): FittedModel {
  const fixed = byScales.get(scales) ?? {
    covariates: fittedCovariates(scales),
    imputation: savedImputation(scales, imputation),
  };
  byScales.set(scales, fixed);
  const { family, terms, survival } = predictor;
  const own = byCovariate(predictor, terms, scales);
  if (family !== "cox") return { family, ...fixed, predictor: own, survival: null };
  const competing = survival?.competing ? byCovariate(survival.competing, terms, scales) : null;
  return { family, ...fixed, ...savedHazards(fixed.covariates, own, competing, survival?.steps ?? null) };
}
