// A joint Gaussian of the covariates, the event and the hazard only approximates Cox's model, and its draws
// understate a strong effect by a tenth or more. So each draw only starts a Markov chain that follows Cox's
// own likelihood, as in the substantive-model compatible imputation of Bartlett, Seaman, White and Carpenter
// (2015).

import { addRow, addWeightedRows, gramOf, multiply } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";
import { mix } from "../../random.js";
import { CoxLikelihood } from "../../regression/likelihood/cox.js";
import { ALL_PARTS } from "../../regression/likelihood/likelihood.js";
import { UnpenalisedFit } from "../fit/unpenalised.js";
import type { CodedRows, Coding } from "../window/coding.js";
import type { OutcomeRows } from "../window/outcome-rows.js";
import { ChainLength } from "./chain-length.js";
import { DonorLists } from "./donor-lists.js";
import { momentsOf, withPrecision } from "./em.js";
import { expectationsOf, type GappyColumn, gappyColumns } from "./gappy-columns.js";
import { resample } from "./resampling.js";

/**
 * The least share of the rows in a donor pool. Filled gaps are donors here too, and a narrow pool would offer
 * each its own value back.
 */
const POOL_SHARE = 0.05;

export class CoxChain {
  private readonly fit: UnpenalisedFit;
  private readonly columns: readonly GappyColumn[];
  private readonly likelihood: CoxLikelihood;
  private readonly predictors: Float64Array;
  private readonly events: Float64Array;
  readonly length: ChainLength;
  private last: { readonly start: Float64Array; readonly steps: number } | undefined;

  constructor(
    private readonly rows: CodedRows,
    private readonly patientHashes: Int32Array,
    private readonly coding: Coding,
    episodes: OutcomeRows,
  ) {
    this.fit = new UnpenalisedFit(coding, episodes);
    this.columns = gappyColumns(coding).map((column) => ({
      ...column,
      pool: Math.max(column.pool, Math.round(POOL_SHARE * rows.count)),
    }));
    this.likelihood = new CoxLikelihood(episodes.eventTimes!);
    this.predictors = workspace().doubles(rows.count);
    this.events = workspace().doubles(episodes.outcomes);
    const mostMissing = Math.max(...rows.lacking.map(({ length }) => length)) / rows.count;
    this.length = new ChainLength(mostMissing);
  }

  /**
   * Runs the chain on a draw. Each step refits the covariates' Gaussian and Cox's model to a new resample of
   * the filled rows, and proposes new values for every gap.
   */
  revise(filled: Float64Array, start: number, isSparing: boolean): void {
    const { rows, columns, fit, events } = this;
    const beta = workspace().doubles(rows.width);
    let lists: DonorLists | undefined;
    const steps = isSparing ? this.length.sparing() : this.length.whole;
    for (let step = 0; step < steps; step++) {
      const seed = mix(step, start);
      const taken = resample(this.patientHashes, seed);
      const expectations = this.withoutOutcome(filled, taken);
      if (step === 0 || fit.separated.size > 0) {
        fit.fit(filled, false);
        beta.set(fit.beta);
      }
      if (step === 0) this.last = { start: beta.slice(), steps };
      if (!fit.converged || !expectations) return;
      lists ??= DonorLists.of(
        columns,
        rows,
        { filled, taken, gapsAreDonors: true },
        expectations,
        mix(4, seed),
      );
      const hazards = this.stepToResample(beta, filled, taken);
      lists.sweep(filled, expectations, mix(5, seed), { beta, events, hazards });
    }
  }

  /** Records the coefficients of the draw just revised, from which the length of later chains is chosen. */
  note(revised: Float64Array): void {
    const { terms, width } = this.coding;
    const { start, steps } = this.last!;
    const errorOf = (j: number): number => Math.sqrt(this.fit.inverse[j * width + j]!);
    const gappy = [...terms.keys()].filter((j) => terms[j]!.hasGaps);
    const inErrors = (beta: Float64Array): number[] => gappy.map((j) => beta[j]! / errorOf(j) || 0);
    this.length.note({ start: inErrors(start), end: inErrors(revised), steps });
  }

  /** One Newton step takes `beta` from the last resample's fit to this one's. Returns every row's hazard there. */
  private stepToResample(beta: Float64Array, filled: Float64Array, taken: Float64Array): Float64Array {
    const { likelihood, predictors } = this;
    const [gradient, step] = [workspace().doubles(beta.length), workspace().doubles(beta.length)];
    multiply(predictors, filled, beta);
    likelihood.evaluate(predictors, ALL_PARTS, taken);
    addWeightedRows(gradient, filled, likelihood.residuals);
    multiply(step, this.fit.inverse, gradient);
    addRow(beta, 0, step, 0, 1, beta.length);
    multiply(predictors, filled, beta);
    likelihood.evaluate(predictors, ALL_PARTS);
    return likelihood.weights;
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
