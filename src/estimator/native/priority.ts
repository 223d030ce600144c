import { getPriority, setPriority } from "node:os";

const LOWEST = 19;

/** Steps of niceness. Ten of them leave a thread a tenth of a core that another wants too. */
export const GIVES_WAY = { ingest: 6, laterRefits: 10, effects: LOWEST } as const;

let given = 0;

/** Lets the other threads go before this one, for good. Only Linux gives each thread a priority of its own. */
export function giveWay(steps: number): void {
  if (steps <= given || process.platform !== "linux") return;
  try {
    setPriority(Math.min(LOWEST, getPriority() + steps - given));
  } catch {
    // A sandbox may forbid it, which costs only time.
  }
  given = steps;
}
