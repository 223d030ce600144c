import { setFlagsFromString } from "node:v8";

/** A batch holds its records briefly, which V8 mistakes for a long life: it then makes them all in the old heap. */
export function letRecordsDieYoung(): void {
  setFlagsFromString("--no-allocation-site-pretenuring");
}

/** Left alone on a large machine, V8 lets the heap grow to four times what is live before it collects. */
export function keepHeapSmall(): void {
  setFlagsFromString("--heap-growing-percent=40");
}
