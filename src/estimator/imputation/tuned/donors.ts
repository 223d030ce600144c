import type { Pointer } from "../../native/kernel.js";
import { chunksOf, NEIGHBOURHOOD, poolBytes } from "../../native/layout.js";
import type { Workspace } from "../../native/workspace.js";
import type { Conditioned } from "../gaussian.js";
import type { ConditionalModel } from "./conditional-model.js";

const EVERYONE = 2 ** 32 - 1;

/** The rows that are donors for at least one feature. The object is never changed, so a snapshot can share it. */
export interface Donors {
  readonly ids: readonly string[];
  readonly hashes: Int32Array;
  /** Three numbers a feature: see assembly/imputation/donors.ts. */
  readonly cells: Float32Array;
}

/** The donors of one feature, in the layout of assembly/layout.ts. */
export interface DonorPool {
  readonly pointer: Pointer;
  readonly donors: number;
}

export const NO_DONORS: Donors = { ids: [], hashes: new Int32Array(0), cells: new Float32Array(0) };

interface FeatureMatrix {
  readonly z: Float64Array;
  readonly features: number;
  readonly width: number;
}

/**
 * For each feature, the hash up to which a patient who has it is a donor. `order` is by hash.
 * A feature that is rarer than its cap keeps all of its donors.
 */
export function donorThresholds(
  rows: FeatureMatrix,
  order: ArrayLike<number>,
  hashOf: (row: number) => number,
  caps: readonly number[],
): number[] {
  const { z, features, width } = rows;
  return Array.from({ length: features }, (_, j) => {
    for (let i = 0, found = 0; i < order.length; i++) {
      if (!Number.isNaN(z[order[i]! * width + j]) && ++found === caps[j]) return hashOf(order[i]!);
    }
    return EVERYONE;
  });
}

export function isDonor(
  { z, features, width }: FeatureMatrix,
  row: number,
  hash: number,
  thresholds: readonly number[],
): boolean {
  for (let j = 0; j < features; j++)
    if (hash <= thresholds[j]! && !Number.isNaN(z[row * width + j])) return true;
  return false;
}

/**
 * Returns the chosen rows as `Donors.cells`, in the workspace. Every cell of those rows must have been
 * conditioned.
 */
export function describeDonors(
  space: Workspace,
  rows: Conditioned,
  chosen: readonly number[],
  loaded: ConditionalModel,
): Float32Array {
  const { z, features, width, means, variances, bases } = rows;
  const cells = space.floats(3 * features * chosen.length);
  space.run("describeDonors", chunksOf(chosen.length), 0, [
    cells.byteOffset,
    space.ints(chosen).byteOffset,
    chosen.length,
    z.byteOffset,
    features,
    width,
    means.byteOffset,
    variances.byteOffset,
    bases.byteOffset,
    loaded.corrections.byteOffset,
  ]);
  return cells;
}

/** Those of `donors` whom `keeps` accepts, followed by all of `more`. */
export function selectDonors(donors: Donors, keeps: (id: string) => boolean, more = NO_DONORS): Donors {
  const kept = [...donors.ids.keys()].filter((d) => keeps(donors.ids[d]!));
  const length = donors.cells.length / Math.max(1, donors.ids.length);
  const hashes = new Int32Array(kept.length + more.ids.length);
  const cells = new Float32Array(kept.length * length + more.cells.length);
  for (let first = 0, end = 1; first < kept.length; end++) {
    if (kept[end] === kept[end - 1]! + 1) continue;
    const from = kept[first]!;
    hashes.set(donors.hashes.subarray(from, from + end - first), first);
    cells.set(donors.cells.subarray(from * length, (from + end - first) * length), first * length);
    first = end;
  }
  hashes.set(more.hashes, kept.length);
  cells.set(more.cells, kept.length * length);
  return { ids: kept.map((d) => donors.ids[d]!).concat(more.ids), hashes, cells };
}

export function loadDonors(space: Workspace, { ids, hashes, cells }: Donors): Donors {
  return { ids, hashes: space.ints(hashes), cells: space.floats(cells) };
}

export const neighbourhoodOf = (loaded: ConditionalModel, j: number): Pointer =>
  loaded.neighbourhoods.byteOffset + 4 * NEIGHBOURHOOD.words * j;

/**
 * Gathers feature j's donors among `entering`, and with a negative sign those among `leaving`. Both sets must
 * be in the workspace.
 */
export function gatherPool(
  space: Workspace,
  loaded: ConditionalModel,
  j: number,
  threshold: number,
  entering: Donors,
  leaving = NO_DONORS,
): DonorPool {
  const features = loaded.neighbourhoods.length / NEIGHBOURHOOD.words;
  const pointer = space.reserve(poolBytes(entering.hashes.length + leaving.hashes.length));
  const append = (filled: number, { cells, hashes }: Donors, sign: number): number => {
    const source = [cells.byteOffset, hashes.byteOffset, hashes.length, features] as const;
    return space.kernel.gatherPool(
      pointer,
      filled,
      ...source,
      j,
      threshold,
      neighbourhoodOf(loaded, j),
      sign,
    );
  };
  const donors = append(append(0, entering, 1), leaving, -1);
  space.shrinkLast(pointer, poolBytes(donors));
  return { pointer, donors };
}
