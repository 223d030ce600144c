import { FeatureRow } from "./feature-row.js";
import { cumulativeIncidence } from "./hazards.js";
import { AdditivePredictor } from "./predictor.js";
import type { SavedModel } from "./saved-model.js";
import { TRANSFORMS } from "./transforms.js";

/**
 * A saved model, ready to forecast. Every forecast, of the node, the commands and the library, is made by `forecast`.
 * The result depends on the model and the row alone. The public fields describe the last row, and are used again for
 * the next, so that a row allocates nothing.
 */
export class ForecastModel {
  /** The linear predictor of the model's average patient. */
  readonly baseline: number;
  /** By covariate, against the average patient. With `baseline`, they add up to `linearPredictor`. */
  readonly contributions: Float64Array;
  /** By covariate: 1 for a value far outside the model's range, or a level that it never saw. */
  readonly unusualInputs: Uint8Array;
  /** The transformed outcome, the log odds, or for Cox the log of the cumulative hazard by the horizon. */
  linearPredictor = Number.NaN;
  /** The linear predictor of Cox's competing event, or 0 if the model has none. */
  competingPredictor = 0;
  isUnusual = false;
  private readonly row: FeatureRow;
  private readonly predictor: AdditivePredictor;
  private readonly competing: AdditivePredictor | null;

  constructor(readonly saved: SavedModel) {
    const { predictor, covariates, survival } = saved;
    const competing = survival?.competingPredictor;
    this.row = new FeatureRow(saved);
    this.predictor = new AdditivePredictor(predictor, covariates);
    this.competing = competing ? new AdditivePredictor(competing, covariates) : null;
    this.baseline = this.predictor.baseline;
    this.contributions = this.predictor.contributions;
    this.unusualInputs = this.row.unusual;
  }

  /**
   * `inputs` are the covariates in the model's order and in their own units, with a level as its index and a gap as
   * NaN. Returns the expected outcome, the probability of the event, or for Cox its risk by the horizon. A Cox model
   * with no horizon gives NaN.
   */
  forecast(inputs: ArrayLike<number>): number {
    const { row, competing } = this;
    const { question, survival } = this.saved;
    this.isUnusual = row.read(inputs);
    const sum = this.predictor.score(row.values, row.measured);
    this.linearPredictor = sum;
    if (question.family === "linear") return TRANSFORMS[question.transform].back(sum);
    if (question.family === "logistic") return 1 / (1 + Math.exp(-sum));
    if (competing) this.competingPredictor = competing.score(row.values, row.measured);
    return survival ? cumulativeIncidence(survival, sum, this.competingPredictor) : Number.NaN;
  }
}
