import { BATCH } from "../../native/layout.js";
import { workspace } from "../../native/workspace.js";

/** Patients fall into parts by hash. Two parts make a fold, and half of them a resample. */
export const PARTS = 20;
export const FOLDS = PARTS / 2;

/** Rows of features that end with the standardised outcome and a 1. */
export interface RegressionRows {
  readonly z: Float64Array;
  readonly width: number;
  readonly features: number;
  /** Each row's part, or -1 for a row that stays out of the regression. */
  readonly parts: Int32Array;
}

/** Rows are copied to the kernel so many numbers at a time. */
const SLAB_DOUBLES = 1 << 17;

/** ZᵀZ of each part, in the workspace. With the outcome and the 1 in Z it holds every sum that a fit needs. */
export function partSums({ z, width, parts }: RegressionRows): Float64Array[] {
  const space = workspace();
  const size = width * width;
  const sums = space.doubles(PARTS * size);
  const slabRows = Math.min(parts.length, Math.max(1024, Math.floor(SLAB_DOUBLES / width)));
  space.scoped(() => {
    const slab = space.doubles(slabRows * width);
    const slabParts = space.ints(slabRows);
    for (let first = 0; first < parts.length; first += slabRows) {
      const count = Math.min(slabRows, parts.length - first);
      slab.set(z.subarray(first * width, (first + count) * width));
      slabParts.set(parts.subarray(first, first + count));
      const args = [sums.byteOffset, slab.byteOffset, slabParts.byteOffset, count, width, 0];
      space.run("addPartGram", PARTS, BATCH * width, args);
    }
  });
  return Array.from({ length: PARTS }, (_, part) => {
    const gram = sums.subarray(part * size, (part + 1) * size);
    space.kernel.mirrorLower(gram.byteOffset, width);
    return gram;
  });
}

/** The sums of several parts together, in the workspace. */
export function pooled(sums: readonly Float64Array[]): Float64Array {
  const space = workspace();
  const total = space.doubles(sums[0]!.length);
  for (const part of sums) space.kernel.addScaled(total.byteOffset, part.byteOffset, 1, total.length);
  return total;
}
