import { type Gaussian, gapScratch, loadGaussian } from "../../imputation/gaussian.js";
import { workspace } from "../../native/workspace.js";
import { mix } from "../../random.js";
import { effectsKernel } from "../kernel.js";
import type { CodedRows } from "../window/coding.js";
import { DonorLists } from "./donor-lists.js";
import { expectationsOf, type GappyColumn } from "./gappy-columns.js";

/** All that one draw learnt from its resample. It can go on to fill the rows that come later. */
export interface DrawModel {
  readonly columns: readonly GappyColumn[];
  readonly gaussian: Gaussian;
  readonly donors: readonly Float32Array[];
  readonly seed: number;
}

function drawFromGaussian(filled: Float64Array, rows: CodedRows, gaussian: Gaussian, seed: number): void {
  const { z, hashes, count, features, width, order } = rows;
  const scratch = workspace().reserve(8 * gapScratch(width));
  const source = [z.byteOffset, hashes.byteOffset, count, features, width, order.byteOffset];
  const { mean, precision } = loadGaussian(workspace(), gaussian);
  effectsKernel().drawGaps(
    filled.byteOffset,
    scratch,
    ...source,
    mean.byteOffset,
    precision.byteOffset,
    mix(1, seed),
  );
}

/** Fills every gap, with donors from the rows as often as each was `taken`. The lists stay in the workspace. */
export function drawAll(
  filled: Float64Array,
  rows: CodedRows,
  taken: Float64Array,
  { columns, gaussian, seed }: Omit<DrawModel, "donors">,
): DonorLists {
  drawFromGaussian(filled, rows, gaussian, seed);
  const expectations = expectationsOf(columns, gaussian, rows.features);
  const lists = DonorLists.of(columns, filled, rows, taken, expectations, mix(2, seed));
  lists.sweep(filled, rows, expectations, mix(3, seed));
  return lists;
}

/** Fills the gaps of rows that came after the draw was made. */
export function drawMore(
  filled: Float64Array,
  rows: CodedRows,
  { columns, gaussian, donors, seed }: DrawModel,
): void {
  workspace().scoped(() => {
    drawFromGaussian(filled, rows, gaussian, seed);
    const expectations = expectationsOf(columns, gaussian, rows.features);
    new DonorLists(columns, donors).sweep(filled, rows, expectations, mix(3, seed));
  });
}
