import { setFlagsFromString } from "node:v8";

/** A batch holds its records briefly, which V8 mistakes for a long life: it then makes them all in the old heap. */
export function letRecordsDieYoung(): void {
  setFlagsFromString("--no-allocation-site-pretenuring");
}

/** Threads that share a collection of the young heap mostly wait for each other, and a node has other use for its cores. */
export function collectYoungAlone(): void {
  setFlagsFromString("--no-parallel-scavenge");
}

/** A command that is over in seconds waits longer for code with calls inlined than that code then saves. */
export function optimiseLightly(): void {
  setFlagsFromString("--no-turbo-inlining");
}

/**
 * Left alone, V8 optimises a kernel's function after its first long call, when the other cores are already busy.
 * The flags are put back, since under other flags a new thread must compile Node's own modules again.
 */
export function optimiseAtOnce(compile: () => WebAssembly.Module): void {
  const flags = ["wasm-dynamic-tiering", "wasm-lazy-compilation"];
  for (const flag of flags) setFlagsFromString(`--no-${flag}`);
  compile();
  for (const flag of flags) setFlagsFromString(`--${flag}`);
}

/** A window turns over all the time, so a tighter heap would be collected every second under a backlog. */
export const WINDOW_GROWTH_PERCENT = { replay: 70, node: 90 };

/** Left alone on a large machine, V8 lets the heap grow to four times what is live before it collects. */
export function keepHeapSmall(growthPercent = 40): void {
  setFlagsFromString(`--heap-growing-percent=${growthPercent}`);
}
