import { setTimeout as sleep } from "node:timers/promises";

/** Sleeps, or returns early once the signal aborts. */
export async function pause(ms: number, signal: AbortSignal): Promise<void> {
  await sleep(ms, undefined, { signal }).catch(() => {});
}

/** Doubles from `firstMs` up to three seconds, with jitter so that nodes do not return in step. */
export function backoffMs(attempt: number, firstMs: number): number {
  return Math.min(3000, firstMs * 2 ** attempt) * (0.75 + Math.random() / 4);
}
