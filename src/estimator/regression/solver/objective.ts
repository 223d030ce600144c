import { BATCH } from "../../native/layout.js";
import { workspace } from "../../native/workspace.js";
import { type FittedRows, multiply, rowsIn, sumByGroup } from "../design/fitted-rows.js";
import { ALL_PARTS } from "../design/folds.js";
import { PARTS } from "./part-sums.js";

/** Of the log likelihood, in the workspace: its gradient, and the negative of its second derivatives. */
export interface Derivatives {
  readonly score: Float64Array;
  readonly information: Float64Array;
}

/** How a family judges the rows' linear predictors. A loss is a negative log likelihood. */
export interface FamilyLikelihood {
  /** That of the model with no covariates. */
  readonly intercept: number;
  readonly residuals: Float64Array;
  readonly weights: Float64Array;
  /** The loss of the rows in these parts. Leaves their residuals and weights, and 0 for the other rows. */
  evaluate(predictors: Float64Array, mask: number): number;
  heldOutLosses(predictors: Float64Array, masks: readonly number[]): number[];
  /** Corrects ZᵀWZ and Zᵀr of the last evaluation for what the family estimates besides β. */
  profile?(byPart: readonly Derivatives[]): void;
}

/** A ridge on each row that is too faint to move an estimate, and yet gives every loss a minimum. */
const FAINT_RIDGE = 1e-9;
/** The ridge on a term that nothing else would hold: a normal prior with a standard deviation of 2.5. */
const FIRM_RIDGE = 1 / 2.5 ** 2;

/** The smooth part of what a fit minimises. β has a row's width, and its intercept is where a row has its 1. */
export class Objective {
  /** Zβ of the last call. */
  readonly predictors: Float64Array;
  private readonly ridges: Float64Array;
  private readonly beta: Float64Array;

  constructor(
    readonly rows: FittedRows,
    private readonly likelihood: FamilyLikelihood,
  ) {
    this.predictors = workspace().doubles(rows.count);
    this.beta = workspace().doubles(rows.width);
    this.ridges = new Float64Array(rows.features).fill(FAINT_RIDGE);
  }

  withoutCovariates(): Float64Array {
    const beta = new Float64Array(this.rows.width);
    beta[this.rows.features + 1] = this.likelihood.intercept;
    return beta;
  }

  /** Keeps the coefficients of these terms at a size that can be read. */
  restrain(terms: readonly number[]): void {
    for (const j of terms) this.ridges[j] = FIRM_RIDGE / this.rows.count;
  }

  predict(beta: Float64Array, mask = ALL_PARTS): Float64Array {
    this.beta.set(beta);
    multiply(this.rows, this.beta, mask, this.predictors);
    return this.predictors;
  }

  /** The loss of the rows in these parts. `score` and `byPart` then give its derivatives. */
  evaluate(beta: Float64Array, mask: number): number {
    const ridge = this.ridges.reduce((sum, weight, j) => sum + weight * beta[j]! ** 2, 0);
    return this.likelihood.evaluate(this.predict(beta), mask) + (ridge * rowsIn(this.rows, mask)) / 2;
  }

  heldOutLosses(beta: Float64Array, masks: readonly number[]): number[] {
    return this.likelihood.heldOutLosses(this.predict(beta), masks);
  }

  score(mask: number): Float64Array {
    const [score] = sumByGroup(this.rows, this.likelihood.residuals, null, 1);
    const count = rowsIn(this.rows, mask);
    for (const [j, ridge] of this.ridges.entries()) score![j]! -= count * ridge * this.beta[j]!;
    return score!;
  }

  /** Writes over `room`, which holds a square matrix for each part. */
  byPart(mask: number, room: Float64Array): Derivatives[] {
    const space = workspace();
    const { z, count, width, parts, partSizes } = this.rows;
    const { residuals, weights } = this.likelihood;
    room.fill(0);
    const args = [room.byteOffset, z.byteOffset, parts.byteOffset, count, width, weights.byteOffset];
    space.run("addPartGram", PARTS, BATCH * width, args);
    const byPart = sumByGroup(this.rows, residuals, parts, PARTS).map((score, part) => {
      const information = room.subarray(part * width * width, (part + 1) * width * width);
      space.kernel.mirrorLower(information.byteOffset, width);
      return { score, information };
    });
    this.likelihood.profile?.(byPart);
    for (const [part, { score, information }] of byPart.entries()) {
      const size = partSizes[part]! * ((mask >> part) & 1);
      for (let j = 0; j < this.ridges.length; j++) {
        score[j]! -= size * this.ridges[j]! * this.beta[j]!;
        information[j * width + j]! += size * this.ridges[j]!;
      }
    }
    return byPart;
  }
}
