// No Gaussian of the covariates, the event and the hazard is quite Cox's model, and its draws understate a
// strong effect by a tenth or more. So they only start a chain whose steps follow Cox's own likelihood, as in
// the substantive-model compatible imputation of Bartlett, Seaman, White and Carpenter (2015).
import { workspace } from "../../native/workspace.js";
import { mix } from "../../random.js";
import { addRow, addWeightedRows, gramOf, multiply } from "../algebra.js";
import { CoxLikelihood } from "../fit/cox.js";
import { UnpenalisedFit } from "../fit/unpenalised.js";
import type { CodedRows, Coding } from "../window/coding.js";
import type { FittedEpisodes } from "../window/episodes.js";
import { DonorLists } from "./donor-lists.js";
import { momentsOf, withPrecision } from "./em.js";
import { expectationsOf, type GappyColumn, gappyColumns } from "./gappy-columns.js";
import { resample } from "./resampling.js";

/** Of the start's error, a step leaves the share of a column that is missing, and a little for offers not taken. */
const LAG = 0.1;
/** Steps go on until so much is left. */
const LEFT = 0.05;
const MOST_STEPS = 8;
/** Here the gaps are donors too, and in a narrow pool each would be offered its own value. */
const POOL_SHARE = 0.05;

export class CoxRevision {
  private readonly fit: UnpenalisedFit;
  private readonly columns: readonly GappyColumn[];
  private readonly likelihood: CoxLikelihood;
  private readonly predictors: Float64Array;
  private readonly events: Float64Array;
  readonly steps: number;

  constructor(
    private readonly rows: CodedRows,
    private readonly patientHashes: Int32Array,
    private readonly coding: Coding,
    episodes: FittedEpisodes,
  ) {
    this.fit = new UnpenalisedFit(coding, episodes);
    this.columns = gappyColumns(coding).map((column) => ({
      ...column,
      pool: Math.max(column.pool, Math.round(POOL_SHARE * rows.count)),
    }));
    this.likelihood = new CoxLikelihood(episodes);
    this.predictors = workspace().doubles(rows.count);
    this.events = workspace().doubles(episodes.outcomes);
    const mostMissing = Math.max(...rows.lacking.map(({ length }) => length)) / rows.count;
    this.steps = Math.min(
      MOST_STEPS,
      Math.ceil(Math.log(LEFT) / Math.log(Math.min(0.99, mostMissing + LAG))),
    );
  }

  /** Each step learns both models from a new resample of the filled rows, and offers every gap other values. */
  revise(filled: Float64Array, start: number): void {
    const { rows, columns, fit, events } = this;
    const beta = workspace().doubles(rows.width);
    let lists: DonorLists | undefined;
    for (let step = 0; step < this.steps; step++) {
      const seed = mix(step, start);
      const taken = resample(this.patientHashes, seed);
      const expectations = this.withoutOutcome(filled, taken);
      if (step === 0 || fit.separated.size > 0) {
        fit.fit(filled, false);
        beta.set(fit.state.beta);
      }
      if (!fit.converged || !expectations) return;
      lists ??= DonorLists.of(columns, filled, { ...rows, z: filled }, taken, expectations, mix(4, seed));
      const residuals = this.stepToResample(beta, filled, taken);
      lists.sweep(filled, rows, expectations, mix(5, seed), { beta, events, residuals });
    }
  }

  /** One Newton step takes `beta` from the last resample's fit to this one's. Returns every row's residual there. */
  private stepToResample(beta: Float64Array, filled: Float64Array, taken: Float64Array): Float64Array {
    const { likelihood, predictors } = this;
    const [gradient, step] = [workspace().doubles(beta.length), workspace().doubles(beta.length)];
    multiply(predictors, filled, beta);
    likelihood.evaluate(predictors, taken);
    addWeightedRows(gradient, filled, likelihood.residuals);
    multiply(step, this.fit.state.inverse, gradient);
    addRow(beta, 0, step, 0, 1, beta.length);
    multiply(predictors, filled, beta);
    likelihood.evaluate(predictors);
    return likelihood.residuals;
  }

  private withoutOutcome(filled: Float64Array, taken: Float64Array): Float64Array | undefined {
    const { terms, features, width } = this.coding;
    const moments = workspace().scoped(() => momentsOf(gramOf(filled, width, taken), this.rows));
    for (let j = 0; j < terms.length; j++)
      moments.covariance.fill(0, j * width + terms.length, (j + 1) * width);
    const gaussian = withPrecision(moments, terms.length);
    return gaussian && expectationsOf(this.columns, gaussian, features);
  }
}
