import { addWeightedRows, multiply } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";
import { ALL_PARTS, type Derivatives, type Likelihood } from "../likelihood/likelihood.js";

/** Rows of terms in the workspace. Each has a 1 at `oneAt`, which is where β has its intercept. */
export interface DesignMatrix {
  readonly z: Float64Array;
  readonly count: number;
  readonly width: number;
  readonly oneAt: number;
  /** Each row's part, and the size of each part. */
  readonly parts: Int32Array;
  readonly partSizes: Int32Array;
}

/** The ridge on a term that nothing else would keep finite: a normal prior with a standard deviation of 2.5. */
const FIRM_RIDGE = 1 / 2.5 ** 2;

export const rowsIn = ({ partSizes }: DesignMatrix, mask: number): number =>
  partSizes.reduce((sum, size, part) => sum + size * ((mask >> part) & 1), 0);

/** The smooth part of what a fit minimises: the likelihood's loss, and a faint ridge that gives it a minimum. */
export class Objective<Rows extends DesignMatrix = DesignMatrix, Family extends Likelihood = Likelihood> {
  /** Zβ of the last call. */
  readonly predictors: Float64Array;
  private readonly ridges: Float64Array;
  private readonly beta: Float64Array;

  /** `ridge` is for each row, and must be too faint to move an estimate. */
  constructor(
    readonly rows: Rows,
    readonly likelihood: Family,
    ridge: number,
  ) {
    this.predictors = workspace().doubles(rows.count);
    this.beta = workspace().doubles(rows.width);
    this.ridges = new Float64Array(rows.oneAt - 1).fill(ridge);
  }

  withoutCovariates(): Float64Array {
    const beta = new Float64Array(this.rows.width);
    beta[this.rows.oneAt] = this.likelihood.intercept ?? 0;
    return beta;
  }

  /** Puts a firm ridge on these terms, to keep their coefficients at a readable size. */
  restrain(terms: readonly number[]): void {
    for (const j of terms) this.ridges[j] = FIRM_RIDGE / this.rows.count;
  }

  /** Writes the linear predictors of the rows in these parts, and leaves the others as they were. */
  predict(beta: Float64Array, mask = ALL_PARTS): Float64Array {
    const { z, count, width, parts } = this.rows;
    const { predictors } = this;
    this.beta.set(beta);
    if (mask === ALL_PARTS) multiply(predictors, z, this.beta);
    else {
      const rows = [z.byteOffset, count, width] as const;
      workspace().kernel.multiplyRows(
        predictors.byteOffset,
        ...rows,
        this.beta.byteOffset,
        parts.byteOffset,
        mask,
      );
    }
    return predictors;
  }

  /** The loss of the rows in these parts. `score` and `information` then give its derivatives. */
  evaluate(beta: Float64Array, mask: number): number {
    const ridge = this.ridges.reduce((sum, weight, j) => sum + weight * beta[j]! ** 2, 0);
    return this.likelihood.evaluate(this.predict(beta), mask) + (ridge * rowsIn(this.rows, mask)) / 2;
  }

  score(mask: number): Float64Array {
    const score = workspace().doubles(this.rows.width);
    addWeightedRows(score, this.rows.z, this.likelihood.residuals);
    this.addRidge({ score }, rowsIn(this.rows, mask));
    return score;
  }

  information(mask: number): Float64Array {
    const { z, width } = this.rows;
    const { likelihood } = this;
    const information = likelihood.information(z, width);
    if (likelihood.intercept === null) {
      const weight = likelihood.weights.reduce((sum, value) => sum + value, 0);
      detachIntercept(information, this.rows, weight);
    }
    this.addRidge({ information }, rowsIn(this.rows, mask));
    return information;
  }

  /** Adds the ridge of so many rows to the likelihood's derivatives. */
  addRidge({ score, information }: Partial<Derivatives>, rows: number): void {
    const { ridges, beta } = this;
    for (let j = 0; j < ridges.length; j++) {
      if (score) score[j]! -= rows * ridges[j]! * beta[j]!;
      if (information) information[j * beta.length + j]! += rows * ridges[j]!;
    }
  }
}

/** Cox has no intercept. Its place keeps the rows' total weight and is tied to no term, so that it stays at 0. */
export function detachIntercept(
  information: Float64Array,
  { width, oneAt }: DesignMatrix,
  weight: number,
): void {
  for (let j = 0; j < oneAt; j++) information[oneAt * width + j] = information[j * width + oneAt] = 0;
  information[oneAt * width + oneAt] = weight;
}
