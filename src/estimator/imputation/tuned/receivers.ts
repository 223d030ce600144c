import { chunksOf, MASKS, RECEIVER_DOUBLES, RECEIVER_FLOATS, weighingScratch } from "../../native/layout.js";
import type { Workspace } from "../../native/workspace.js";
import type { Conditioned } from "../gaussian.js";
import type { Bandwidth, ConditionalModel } from "./conditional-model.js";
import { type DonorPool, neighbourhoodOf } from "./donors.js";

/** A kernel mean of residuals counts for half when it rests on this many effective donors. */
const HALF_TRUST = 10;
const NO_POOL: DonorPool = { pointer: 0, donors: 0 };

/** How far each of three adjustments moves the Gaussian's estimate of one feature. */
export interface Blend {
  readonly correction: number;
  readonly residual: number;
  readonly plain: number;
}

/** Gaps of one feature with their kernel sums, in the layout of assembly/layout.ts. */
export class Receivers {
  readonly count: number;
  private readonly floats: Float32Array;

  constructor(readonly doubles: Float64Array) {
    this.count = doubles.length / RECEIVER_DOUBLES.length;
    this.floats = new Float32Array(doubles.buffer, doubles.byteOffset, 2 * doubles.length);
  }

  static reserve(space: Workspace, count: number): Receivers {
    return new Receivers(space.doubles(count * RECEIVER_DOUBLES.length));
  }

  /** Sets up a receiver for feature j's gap in each chosen row. All arrays must be in the workspace. */
  describe(
    space: Workspace,
    rows: Conditioned,
    chosen: Int32Array,
    j: number,
    loaded: ConditionalModel,
  ): this {
    const { z, features, width, means, bases } = rows;
    space.run("describeReceivers", chunksOf(this.count), 0, [
      this.doubles.byteOffset,
      chosen.byteOffset,
      this.count,
      j,
      z.byteOffset,
      features,
      width,
      means.byteOffset,
      bases.byteOffset,
      loaded.corrections.byteOffset,
      neighbourhoodOf(loaded, j),
      loaded.neverObservedWith.byteOffset + 4 * features * j,
    ]);
    return this;
  }

  /**
   * Computes each receiver's kernel sums over the pool. The first `current` receivers already have sums,
   * which are only updated with `changes`.
   */
  weigh(
    space: Workspace,
    loaded: ConditionalModel,
    j: number,
    bandwidth: Bandwidth,
    pool: DonorPool,
    current = 0,
    changes = NO_POOL,
  ): void {
    const args = this.weighingArguments(loaded, j, bandwidth, pool, current, changes);
    const scratch = weighingScratch(MASKS, pool.donors + changes.donors);
    space.run("weighDonors", chunksOf(this.count), scratch, [MASKS, ...args]);
  }

  weighingArguments(
    loaded: ConditionalModel,
    j: number,
    bandwidth: Bandwidth,
    pool: DonorPool,
    current = 0,
    changes = NO_POOL,
  ): number[] {
    const pools = [pool.pointer, pool.donors, changes.pointer, changes.donors];
    const kernel = [neighbourhoodOf(loaded, j), bandwidth.size, Number(bandwidth.relative)];
    return [this.doubles.byteOffset, this.count, current, ...pools, ...kernel];
  }

  linear(r: number): number {
    return this.floats[r * RECEIVER_FLOATS.length + RECEIVER_FLOATS.linear]!;
  }

  correction(r: number): number {
    return this.floats[r * RECEIVER_FLOATS.length + RECEIVER_FLOATS.correction]!;
  }

  /** The effective sample size of the kernel weights, (Σw)²/Σw². */
  effectiveDonors(r: number): number {
    const at = r * RECEIVER_DOUBLES.length;
    const total = this.doubles[at + RECEIVER_DOUBLES.weights]!;
    return total > 0 ? (total * total) / this.doubles[at + RECEIVER_DOUBLES.squares]! : 0;
  }

  /** The kernel mean of the donors' residuals, shrunk by m/(m + 10) for m effective donors. */
  residual(r: number): number {
    const at = r * RECEIVER_DOUBLES.length;
    const total = this.doubles[at + RECEIVER_DOUBLES.weights]!;
    const shrinkage = HALF_TRUST * this.doubles[at + RECEIVER_DOUBLES.squares]!;
    return total > 0
      ? (this.doubles[at + RECEIVER_DOUBLES.residuals]! * total) / (total * total + shrinkage)
      : 0;
  }

  /** PRIME's own estimate, the kernel mean of the donors' values, less the Gaussian's. */
  plain(r: number): number {
    const at = r * RECEIVER_DOUBLES.length;
    const total = this.doubles[at + RECEIVER_DOUBLES.weights]!;
    return total > 0 ? this.doubles[at + RECEIVER_DOUBLES.values]! / total - this.linear(r) : 0;
  }

  estimate(r: number, blend: Blend): number {
    return (
      this.linear(r) +
      blend.correction * this.correction(r) +
      blend.residual * this.residual(r) +
      blend.plain * this.plain(r)
    );
  }
}
