import type { Engine, Refit } from "../../core/engine.js";
import { describeError } from "../../errors.js";
import type { RefitResult } from "../../estimator/estimator.js";
import type { RefitPool } from "../../estimator/refit-pool.js";
import type { StageContext } from "../group/stage.js";
import type { Committer } from "./committer.js";

interface Finished {
  readonly refit: Refit;
  /** Null if the refit failed. */
  readonly result: RefitResult | null;
  readonly seconds: number;
}

/** Sends one core's refits to the worker pool, and hands their results back to the core. */
export class Refits {
  private readonly finished: Finished[] = [];
  private readonly windows = new Set<string>();
  private closed = false;

  constructor(
    private readonly context: StageContext,
    private readonly engine: Engine,
    private readonly pool: RefitPool,
    private readonly onFinished: () => void,
  ) {}

  get anyFinished(): boolean {
    return this.finished.length > 0;
  }

  start(): void {
    for (const refit of this.engine.takeRefits()) void this.run(refit);
    for (const window of this.engine.takeReleased()) {
      this.windows.delete(window);
      this.pool.release(window);
    }
  }

  accept(committer: Committer): void {
    const { monitor } = this.context;
    for (const { refit, result, seconds } of this.finished.splice(0)) {
      if (result) {
        const done = { cohort: refit.cohort, group: refit.group, refit: result.summary.refit };
        this.engine.acceptRefit(refit, result);
        committer.afterCommit(() => monitor.refitDone(done, seconds));
      } else {
        this.engine.failRefit(refit);
        monitor.refitFailed(refit);
      }
    }
  }

  close(): void {
    this.closed = true;
    for (const window of this.windows) this.pool.release(window);
  }

  private async run(refit: Refit): Promise<void> {
    const startedAt = performance.now();
    this.windows.add(refit.request.window);
    const result = await this.pool.refit(refit.request).catch((error: unknown) => {
      const message = `A refit failed, and the last model stays: ${describeError(error)}`;
      if (!this.closed) this.context.log.error({ cohort: refit.cohort, group: refit.group }, message);
      return null;
    });
    this.finished.push({ refit, result, seconds: (performance.now() - startedAt) / 1000 });
    this.onFinished();
  }
}
