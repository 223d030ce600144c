import { type Gaussian, gapScratch, loadGaussian } from "../../imputation/gaussian.js";
import { workspace } from "../../native/workspace.js";
import { mix } from "../../random.js";
import type { CodedRows } from "../coding.js";
import { effectsKernel } from "../kernel.js";
import { DonorLists, expectationsOf, type GappyColumn } from "./donors.js";

/** All that one draw learnt from its resample. It can go on to fill the rows that come later. */
export interface DrawModel {
  readonly columns: readonly GappyColumn[];
  readonly gaussian: Gaussian;
  readonly donors: readonly Float32Array[];
  readonly seed: number;
}

function drawFromGaussian(filled: Float64Array, rows: CodedRows, loaded: Gaussian, seed: number): void {
  const { z, hashes, count, features, width } = rows;
  const scratch = workspace().reserve(8 * gapScratch(width));
  const source = [z.byteOffset, hashes.byteOffset, count, features, width];
  const gaussian = [loaded.mean.byteOffset, loaded.precision.byteOffset];
  effectsKernel().drawGaps(filled.byteOffset, scratch, ...source, ...gaussian, mix(1, seed));
}

function sweepGaps(
  filled: Float64Array,
  { z, hashes, count, width }: CodedRows,
  lists: DonorLists,
  expectations: Float64Array,
  seed: number,
): void {
  const columns = [lists.words.byteOffset, workspace().reserve(8 * width), lists.columns.length] as const;
  const rows = [filled.byteOffset, z.byteOffset, hashes.byteOffset, count, width];
  effectsKernel().sweepGaps(...columns, ...rows, expectations.byteOffset, mix(3, seed));
}

/** Fills every gap, with donors from the rows as often as each was `taken`. The lists stay in the workspace. */
export function drawAll(
  filled: Float64Array,
  rows: CodedRows,
  taken: Float64Array,
  { columns, gaussian, seed }: Omit<DrawModel, "donors">,
): DonorLists {
  const { z, hashes, count, features, width } = rows;
  const space = workspace();
  let donors = 0;
  for (let i = 0; i < count; i++) donors += taken[i]!;
  drawFromGaussian(filled, rows, loadGaussian(space, gaussian), seed);
  const expectations = expectationsOf(columns, gaussian, features);
  const lists = new DonorLists(columns, donors);
  const target = [lists.words.byteOffset, space.reserve(1024 + 8 * donors), columns.length] as const;
  const source = [filled.byteOffset, z.byteOffset, hashes.byteOffset, taken.byteOffset, count, width];
  effectsKernel().listDonors(...target, ...source, expectations.byteOffset, mix(2, seed));
  sweepGaps(filled, rows, lists, expectations, seed);
  return lists;
}

/** Fills the gaps of rows that came after the draw was made. */
export function drawMore(
  filled: Float64Array,
  rows: CodedRows,
  { columns, gaussian, donors, seed }: DrawModel,
): void {
  const space = workspace();
  space.scoped(() => {
    drawFromGaussian(filled, rows, loadGaussian(space, gaussian), seed);
    sweepGaps(
      filled,
      rows,
      new DonorLists(columns, donors),
      expectationsOf(columns, gaussian, rows.features),
      seed,
    );
  });
}
