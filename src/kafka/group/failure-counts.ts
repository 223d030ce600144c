import type { Monitor } from "../../observe/monitor.js";

/** A rebalance or an election restarts a stage once or twice. This many restarts in a row mean a fault. */
const FAILURES_UNTIL_UNREADY = 4;
/** Failures further apart than this are not in a row. */
const RESET_AFTER_MS = 30_000;

/** Makes a node unready while one of its stages keeps failing and beginning again. */
export class FailureCounts {
  private readonly byStage = new Map<string, { count: number; at: number; cause: string }>();

  constructor(private readonly monitor: Pick<Monitor, "condition">) {}

  add(stage: string, cause: string): void {
    this.byStage.set(stage, {
      count: (this.byStage.get(stage)?.count ?? 0) + 1,
      at: performance.now(),
      cause,
    });
  }

  report(): void {
    let detail: string | undefined;
    for (const [stage, { count, at, cause }] of this.byStage) {
      if (performance.now() - at > RESET_AFTER_MS) this.byStage.delete(stage);
      else if (count >= FAILURES_UNTIL_UNREADY)
        detail = `${stage} has failed ${count} times in a row. ${cause}`;
    }
    this.monitor.condition("commit", detail ? "waiting" : "ok", detail);
  }
}
