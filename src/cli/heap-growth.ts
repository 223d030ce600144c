import { setFlagsFromString } from "node:v8";

/** A window turns over all the time, so a tighter heap would be collected every second under a backlog. */
export const WINDOW_GROWTH_PERCENT = { replay: 70, node: 90 };

/** Left alone on a large machine, V8 lets the heap grow to four times what is live before it collects. */
export function keepHeapSmall(growthPercent = 40): void {
  setFlagsFromString(`--heap-growing-percent=${growthPercent}`);
}
