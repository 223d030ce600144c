import { readFileSync } from "node:fs";
import type { LikelihoodKernel } from "./likelihood-kernel.js";
import type { TableKernel } from "./table-kernel.js";
import type { WindowKernel } from "./window-kernel.js";

/** A byte offset into WebAssembly's memory. */
export type Pointer = number;

/** A function that threads run side by side, each call on its own `chunk` and with its own `scratch`. */
type Task = (chunk: number, scratch: Pointer, ...rest: number[]) => void;

export const TASKS = [
  "addPartGram",
  "addMoments",
  "conditionRows",
  "fitCorrections",
  "sumByBin",
  "describeDonors",
  "describeReceivers",
  "weighDonors",
  "scoreRows",
  "countRows",
  "resamplePatients",
  "condense",
  "drawGaps",
  "writeDonorValues",
  "listDonors",
  "sweepColumns",
  "multiplyAllRows",
  "sumAllRows",
  "addWeightedGram",
] as const;
export type TaskName = (typeof TASKS)[number];

/** The exports of `assembly/`, where each is explained. `EffectsKernel` adds those that only effects use. */
export interface Kernel extends Record<TaskName, Task>, LikelihoodKernel, TableKernel, WindowKernel {
  clear(target: Pointer, bytes: number): void;
  sweepPivot(matrix: Pointer, width: number, j: number, chosen: Pointer, count: number): void;
  addScaled(target: Pointer, source: Pointer, factor: number, width: number): void;
  dot(a: Pointer, b: Pointer, width: number): number;
  quadraticForm(matrix: Pointer, v: Pointer, width: number): number;
  invert(matrix: Pointer, pivots: Pointer, size: number, width: number): void;
  gatherPool(
    pool: Pointer,
    filled: number,
    donors: Pointer,
    hashes: Pointer,
    count: number,
    features: number,
    j: number,
    threshold: number,
    neighbourhood: Pointer,
    sign: number,
  ): number;
  mirrorLower(matrix: Pointer, width: number): void;
  descend(
    gram: Pointer,
    gradient: Pointer,
    beta: Pointer,
    width: number,
    blocks: Pointer,
    count: number,
    lambda: number,
    gamma: number,
    tolerance: number,
    passes: number,
  ): number;
}

/** A built file of the estimator, whether this code runs from src/ or from dist/. */
export const builtFile = (path: string): URL => new URL(`../../../dist/estimator/${path}`, import.meta.url);

let compiled: WebAssembly.Module | undefined;

export function kernelModule(): WebAssembly.Module {
  compiled ??= new WebAssembly.Module(readFileSync(builtFile("native/kernel.wasm")));
  return compiled;
}

export function instantiate(module: WebAssembly.Module, memory: WebAssembly.Memory): Kernel {
  return new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Kernel;
}

/** The WebAssembly code works on rows padded to a multiple of four numbers. */
export const padded = (length: number): number => (length + 3) & ~3;
