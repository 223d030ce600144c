import { type Gaussian, gapScratch, loadGaussian } from "../../imputation/gaussian.js";
import { chunksOf } from "../../native/layout.js";
import { workspace } from "../../native/workspace.js";
import { mix } from "../../random.js";
import type { CodedRows } from "../window/coding.js";
import { DonorLists } from "./donor-lists.js";
import { expectationsOf, type GappyColumn } from "./gappy-columns.js";

/** The imputation model that one draw learnt from its resample. It can also fill rows that arrive later. */
export interface DrawModel {
  readonly columns: readonly GappyColumn[];
  readonly gaussian: Gaussian;
  readonly donors: readonly Float32Array[];
  readonly seed: number;
}

function drawFromGaussian(filled: Float64Array, rows: CodedRows, gaussian: Gaussian, seed: number): void {
  const { z, hashes, count, features, width, order } = rows;
  const source = [z.byteOffset, hashes.byteOffset, count, features, width, order.byteOffset];
  const { mean, precision } = loadGaussian(workspace(), gaussian);
  const args = [filled.byteOffset, ...source, mean.byteOffset, precision.byteOffset, mix(1, seed)];
  workspace().run("drawGaps", chunksOf(count), gapScratch(width), args);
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
  const lists = DonorLists.of(
    columns,
    rows,
    { filled, taken, gapsAreDonors: false },
    expectations,
    mix(2, seed),
  );
  lists.sweep(filled, expectations, mix(3, seed));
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
    new DonorLists(columns, rows, donors).sweep(filled, expectations, mix(3, seed));
  });
}
