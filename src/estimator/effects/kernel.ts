import type { Kernel, Pointer } from "../native/kernel.js";
import { workspace } from "../native/workspace.js";

/** The exports of `assembly/effects/index.ts`, where each and its arguments are explained. */
interface EffectsKernel extends Kernel {
  condense(target: Pointer, scratch: Pointer, ...rest: number[]): number;
  drawGaps(filled: Pointer, scratch: Pointer, ...rest: number[]): void;
  listDonors(columns: Pointer, scratch: Pointer, ...rest: number[]): void;
  indexDonors(columns: Pointer, count: number): void;
  sweepColumn(column: Pointer, scratch: Pointer, ...rest: number[]): void;
  multiplyAllRows(target: Pointer, rows: Pointer, count: number, width: number, v: Pointer): void;
  addWeightedGram(gram: Pointer, scratch: Pointer, ...rest: number[]): void;
}

/** Rows that the kernel sums at a time. */
export const BATCH = 64;

export const effectsKernel = (): EffectsKernel => workspace().kernel as EffectsKernel;

/** All of it as it is now. The buffer of an earlier view ends where the memory ended then. */
export const kernelMemory = (): ArrayBufferLike => workspace().doubles(0).buffer;
