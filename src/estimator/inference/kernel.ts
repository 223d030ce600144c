import type { Kernel, Pointer } from "../native/kernel.js";
import { workspace } from "../native/workspace.js";

/** The exports of `assembly/inference/index.ts` that are not tasks. They are explained there. */
interface EffectsKernel extends Kernel {
  indexDonors(column: Pointer): void;
}

export const effectsKernel = (): EffectsKernel => workspace().kernel as EffectsKernel;

/**
 * The whole of WebAssembly's memory at its current size. The buffer of an older view does not cover later
 * growth.
 */
export const wasmMemory = (): ArrayBufferLike => workspace().doubles(0).buffer;
