import { addRow, addRowsByGroup, gramOf } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";
import type { EventTimes } from "./event-times.js";
import { ALL_PARTS, type Clusters, type EventLikelihood, sumByPatient } from "./likelihood.js";

/**
 * Cox's partial likelihood with Efron's rule: the l-th of d tied events meets a risk set from which each of the d
 * has gone by the share l/d. assembly/regression/cox.ts explains the sums by span of time.
 */
export class CoxLikelihood implements EventLikelihood {
  readonly intercept = null;
  /** Martingale residuals. */
  readonly residuals: Float64Array;
  /** Each row's expected events, which is its cumulative hazard. */
  readonly weights: Float64Array;
  /** exp(predictor − shift) */
  readonly risks: Float64Array;
  shift = 0;
  private readonly places: Int32Array;
  private readonly events: Float64Array;
  private readonly totals: Float64Array;
  private readonly hazards: Float64Array;

  /** By default all rows are in one part. */
  constructor(
    readonly eventTimes: EventTimes,
    private readonly parts = workspace().ints(eventTimes.places.length),
  ) {
    const space = workspace();
    const { places, ties } = eventTimes;
    this.places = space.ints(places);
    this.residuals = space.doubles(places.length);
    this.weights = space.doubles(places.length);
    this.risks = space.doubles(places.length);
    this.events = space.doubles(ties.length);
    this.totals = space.doubles(2 * ties.length);
    this.hazards = space.doubles(2 * ties.length);
  }

  /** `taken` says how often a resample holds each row. */
  evaluate(predictors: Float64Array, mask: number, taken?: Float64Array): number {
    this.setRisks(predictors);
    const loss = this.loss(predictors, mask, taken);
    const results = [this.hazards.byteOffset, this.residuals.byteOffset, this.weights.byteOffset] as const;
    workspace().kernel.coxResiduals(...this.rowArguments(mask, taken), ...results);
    return loss;
  }

  /**
   * The held-out loss as Verweij and van Houwelingen define it: the loss of all rows, less that of the rows
   * that were fitted.
   */
  heldOutLosses(predictors: Float64Array, masks: readonly number[]): number[] {
    this.setRisks(predictors);
    const whole = this.loss(predictors, ALL_PARTS);
    return masks.map((mask) => (whole < Infinity ? whole - this.loss(predictors, ALL_PARTS ^ mask) : whole));
  }

  information(z: Float64Array, width: number): Float64Array {
    const information = gramOf(z, width, this.weights);
    workspace().scoped(() =>
      addRow(information, 0, gramOf(this.riskSetMeans(z, width), width), 0, -1, width * width),
    );
    return information;
  }

  /** Lin and Wei's score residuals. */
  patientScores(z: Float64Array, width: number, clusters: Clusters): Float64Array {
    const { totals, events, places, risks } = this;
    const { patientOf } = clusters;
    const space = workspace();
    const scores = sumByPatient(z, width, this.residuals, clusters);
    const means = this.riskSetMeans(z, width);
    const exposures = space.doubles(totals.length * width);
    const centres = space.doubles(events.length * width);
    for (let s = 1, event = 0; s < events.length; s++) {
      addRow(exposures, 2 * s, exposures, 2 * s - 2, 1, width);
      addRow(exposures, 2 * s + 1, exposures, 2 * s - 2, 1, width);
      for (let l = 0; l < events[s]!; l++, event++) {
        const gone = l / events[s]!;
        const atRisk = totals[2 * s]! - gone * totals[2 * s + 1]!;
        addRow(exposures, 2 * s, means, event, 1 / atRisk, width);
        addRow(exposures, 2 * s + 1, means, event, (1 - gone) / atRisk, width);
        addRow(centres, s, means, event, 1 / events[s]!, width);
      }
    }
    for (let i = 0; i < risks.length; i++) {
      addRow(scores, patientOf[i]!, exposures, places[i]!, risks[i]!, width);
      if (places[i]! & 1) addRow(scores, patientOf[i]!, centres, places[i]! >> 1, -1, width);
    }
    return scores;
  }

  dispersion(): number {
    return 1;
  }

  /** The step of the baseline hazard at the start of each span. It is that of a row whose predictor is `shift`. */
  baselineSteps(): Float64Array {
    const { hazards } = this;
    return this.events.map((_, s) => (s > 0 ? hazards[2 * s]! - hazards[2 * s - 2]! : 0));
  }

  /** For each event in order of time, the mean of the rows at risk, weighted by their risks. */
  riskSetMeans(z: Float64Array, width: number): Float64Array {
    const { totals, events, places, risks } = this;
    const space = workspace();
    let event = events.reduce((sum, count) => sum + count, 0);
    const means = space.doubles(event * width);
    space.scoped(() => {
      const sums = space.doubles((totals.length + 1) * width);
      addRowsByGroup(sums, z, risks, places);
      for (let s = events.length - 1; s > 0; s--) {
        addRow(sums, 2 * s, sums, 2 * s + 1, 1, width);
        addRow(sums, 2 * s, sums, 2 * s + 2, 1, width);
        for (let l = events[s]! - 1; l >= 0; l--) {
          const gone = l / events[s]!;
          const atRisk = totals[2 * s]! - gone * totals[2 * s + 1]!;
          addRow(means, --event, sums, 2 * s, 1 / atRisk, width);
          if (l > 0) addRow(means, event, sums, 2 * s + 1, -gone / atRisk, width);
        }
      }
    });
    return means;
  }

  private setRisks(predictors: Float64Array): void {
    const { risks } = this;
    this.shift = workspace().kernel.relativeRisks(risks.byteOffset, predictors.byteOffset, risks.length);
  }

  private loss(predictors: Float64Array, mask: number, taken?: Float64Array): number {
    const { events, totals, hazards } = this;
    const bySpan = [events.length, events.byteOffset, totals.byteOffset, hazards.byteOffset];
    return workspace().kernel.coxLoss(
      predictors.byteOffset,
      this.shift,
      ...this.rowArguments(mask, taken),
      ...bySpan,
    );
  }

  private rowArguments(mask: number, taken?: Float64Array): number[] {
    const { risks, places, parts } = this;
    return [
      risks.byteOffset,
      places.byteOffset,
      parts.byteOffset,
      mask,
      taken?.byteOffset ?? 0,
      places.length,
    ];
  }
}
