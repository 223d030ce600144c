import type { Kernel, Pointer } from "../native/kernel.js";
import { workspace } from "../native/workspace.js";

/** The exports of `assembly/inference/index.ts` that are no tasks. Each and its arguments are explained there. */
interface EffectsKernel extends Kernel {
  indexDonors(column: Pointer): void;
}

export const effectsKernel = (): EffectsKernel => workspace().kernel as EffectsKernel;

/** All of it as it is now. The buffer of an earlier view ends where the memory ended then. */
export const kernelMemory = (): ArrayBufferLike => workspace().doubles(0).buffer;
