import { workspace } from "../../native/workspace.js";
import { type FittedRows, multiply } from "../design/fitted-rows.js";
import { ALL_PARTS } from "../design/folds.js";
import type { StandardizedFit } from "../families/family.js";
import type { Derivatives, FamilyLikelihood } from "../solver/objective.js";
import { centreOnRiskSets } from "./risk-sets.js";

/** Cox's partial likelihood, with Efron's rule for ties. */
export class PartialLikelihood implements FamilyLikelihood {
  readonly intercept = 0;
  readonly residuals: Float64Array;
  readonly weights: Float64Array;
  /** exp(predictor − shift) */
  private readonly risks: Float64Array;
  private shift = 0;
  /** Two numbers a tie, of which the first is the baseline hazard's step. */
  private readonly hazards: Float64Array;
  private readonly ties: number;

  constructor(private readonly rows: FittedRows) {
    const space = workspace();
    this.residuals = space.doubles(rows.count);
    this.weights = space.doubles(rows.count);
    this.risks = space.doubles(rows.count);
    this.ties = rows.tieDurations.length;
    this.hazards = space.doubles(2 * this.ties);
  }

  evaluate(predictors: Float64Array, mask: number): number {
    const { events, parts, tieStart } = this.rows;
    this.moveTo(predictors);
    const loss = this.loss(predictors, mask);
    workspace().kernel.coxResiduals(
      this.risks.byteOffset,
      events.byteOffset,
      parts.byteOffset,
      mask,
      tieStart.byteOffset,
      this.ties,
      this.hazards.byteOffset,
      this.residuals.byteOffset,
      this.weights.byteOffset,
    );
    return loss;
  }

  /** As Verweij and van Houwelingen define it: what the loss of everyone exceeds that of the others by. */
  heldOutLosses(predictors: Float64Array, masks: readonly number[]): number[] {
    this.moveTo(predictors);
    const whole = this.loss(predictors, ALL_PARTS);
    return masks.map((mask) => (whole < Infinity ? whole - this.loss(predictors, ALL_PARTS ^ mask) : whole));
  }

  profile(byPart: readonly Derivatives[]): void {
    const { rows, risks, weights } = this;
    centreOnRiskSets(rows, { risks, expected: weights, steps: this.steps() }, byPart);
  }

  /** The baseline hazard's step at each tie, and the intercept that goes with it. */
  baseline({ beta, intercept }: StandardizedFit): { steps: Float64Array; intercept: number } {
    const space = workspace();
    const predictors = space.doubles(this.rows.count);
    const padded = space.doubles(this.rows.width);
    padded.set(beta);
    multiply(this.rows, padded, ALL_PARTS, predictors);
    this.moveTo(predictors);
    this.loss(predictors, ALL_PARTS);
    return { steps: this.steps(), intercept: intercept - this.shift };
  }

  private steps(): Float64Array {
    const steps = new Float64Array(this.ties);
    for (let tie = 0; tie < this.ties; tie++) steps[tie] = this.hazards[2 * tie]!;
    return steps;
  }

  private moveTo(predictors: Float64Array): void {
    this.shift = workspace().kernel.relativeRisks(
      this.risks.byteOffset,
      predictors.byteOffset,
      this.rows.count,
    );
  }

  private loss(predictors: Float64Array, mask: number): number {
    const { events, parts, tieStart } = this.rows;
    return workspace().kernel.coxLoss(
      predictors.byteOffset,
      this.risks.byteOffset,
      this.shift,
      events.byteOffset,
      parts.byteOffset,
      mask,
      tieStart.byteOffset,
      this.ties,
      this.hazards.byteOffset,
    );
  }
}
