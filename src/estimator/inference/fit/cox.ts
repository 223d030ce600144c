import { addRow, addRowsByGroup, gramOf } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";
import { effectsKernel } from "../kernel.js";
import type { OutcomeRows } from "../window/outcome-rows.js";
import { spansOf } from "./event-times.js";
import { type Likelihood, scoresOf } from "./likelihood.js";

/**
 * The partial likelihood with Efron's rule: the l-th of d tied events meets a risk set from which each of the d
 * has gone by the share l/d. Sums by span have two places: for all who are at risk, and for the tied events.
 */
export class CoxLikelihood implements Likelihood {
  readonly hasIntercept = false;
  readonly residuals: Float64Array;
  /** Each row's cumulative hazard. */
  readonly weights: Float64Array;
  private readonly risks: Float64Array;
  private readonly ties: Int32Array;
  /** Each row's place among the sums. */
  private readonly placeOf: Int32Array;
  private readonly totals: Float64Array;

  constructor(private readonly episodes: OutcomeRows) {
    const { spanOf, ties } = spansOf(episodes);
    this.ties = workspace().ints(ties);
    this.placeOf = workspace().ints(spanOf.map((span, i) => 2 * span + episodes.outcomes[i]!));
    this.totals = workspace().doubles(2 * ties.length);
    this.residuals = workspace().doubles(spanOf.length);
    this.weights = workspace().doubles(spanOf.length);
    this.risks = workspace().doubles(spanOf.length);
  }

  /** With how often a resample has `taken` each row, only the residuals are of use, and add up to its gradient. */
  evaluate(predictors: Float64Array, taken?: Float64Array): number {
    const { risks, totals, ties, placeOf, weights, residuals } = this;
    const space = workspace();
    const rows = [predictors.byteOffset, taken?.byteOffset ?? 0, placeOf.byteOffset, placeOf.length];
    const results = [totals, risks, weights, residuals].map(({ byteOffset }) => byteOffset);
    return space.scoped(() =>
      effectsKernel().evaluatePartial(
        space.reserve(2 * totals.byteLength),
        ...rows,
        ties.byteOffset,
        ties.length,
        ...results,
      ),
    );
  }

  information(z: Float64Array, width: number): Float64Array {
    const information = gramOf(z, width, this.weights);
    workspace().scoped(() =>
      addRow(information, 0, gramOf(this.means(z, width), width), 0, -1, width * width),
    );
    return information;
  }

  /** Lin and Wei's score residuals. */
  scores(z: Float64Array, width: number): Float64Array {
    const { totals, ties, placeOf, risks, episodes } = this;
    const space = workspace();
    const scores = scoresOf(z, width, this.residuals, episodes);
    const means = this.means(z, width);
    const exposures = space.doubles(totals.length * width);
    const centres = space.doubles(ties.length * width);
    for (let s = 1, event = 0; s < ties.length; s++) {
      addRow(exposures, 2 * s, exposures, 2 * s - 2, 1, width);
      addRow(exposures, 2 * s + 1, exposures, 2 * s - 2, 1, width);
      for (let l = 0; l < ties[s]!; l++, event++) {
        const gone = l / ties[s]!;
        const atRisk = totals[2 * s]! - gone * totals[2 * s + 1]!;
        addRow(exposures, 2 * s, means, event, 1 / atRisk, width);
        addRow(exposures, 2 * s + 1, means, event, (1 - gone) / atRisk, width);
        addRow(centres, s, means, event, 1 / ties[s]!, width);
      }
    }
    for (let i = 0; i < risks.length; i++) {
      addRow(scores, episodes.patientOf[i]!, exposures, placeOf[i]!, risks[i]!, width);
      if (placeOf[i]! & 1) addRow(scores, episodes.patientOf[i]!, centres, placeOf[i]! >> 1, -1, width);
    }
    return scores;
  }

  dispersion(): number {
    return 1;
  }

  /** For each event in order, the mean of the rows at risk, weighted by their risks. */
  private means(z: Float64Array, width: number): Float64Array {
    const { totals, ties, placeOf, risks } = this;
    const space = workspace();
    let event = ties.reduce((sum, count) => sum + count, 0);
    const means = space.doubles(event * width);
    space.scoped(() => {
      const sums = space.doubles((totals.length + 1) * width);
      addRowsByGroup(sums, z, risks, placeOf);
      for (let s = ties.length - 1; s > 0; s--) {
        addRow(sums, 2 * s, sums, 2 * s + 1, 1, width);
        addRow(sums, 2 * s, sums, 2 * s + 2, 1, width);
        for (let l = ties[s]! - 1; l >= 0; l--) {
          const gone = l / ties[s]!;
          const atRisk = totals[2 * s]! - gone * totals[2 * s + 1]!;
          addRow(means, --event, sums, 2 * s, 1 / atRisk, width);
          if (l > 0) addRow(means, event, sums, 2 * s + 1, -gone / atRisk, width);
        }
      }
    });
    return means;
  }
}
