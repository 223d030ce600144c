import type { CoefficientUpdate } from "../../core/outputs.js";
import { describeError } from "../../errors.js";
import type { RefitResult } from "../../estimator/estimator.js";
import type { EffectEstimates } from "../../estimator/inference/effects.js";
import { RefitPool } from "../../estimator/refit-pool.js";
import { withEffects } from "../../estimator/report/coefficients.js";
import type { RefitRequest } from "../../estimator/types.js";

/**
 * The most refits whose effect estimates may be pending at once. Each holds its window's changes until it is
 * done.
 */
const MOST_PENDING_REFITS = 8;

interface AwaitedEffects {
  readonly effects: Promise<EffectEstimates>;
  readonly unbounded: readonly string[];
}

/**
 * Runs refits, and estimates their effects on other workers while the replay goes on under the new model,
 * since nothing else depends on the effects. Each coefficient update waits for its effects, and updates are
 * written in their original order.
 */
export class DeferredEffects {
  private readonly models = new RefitPool();
  /** Keyed by a refit's list of coefficients, which its update shares. */
  private readonly awaited = new WeakMap<object, AwaitedEffects>();
  private readonly latest: Promise<EffectEstimates>[] = [];
  private written: Promise<void> = Promise.resolve();

  constructor(
    private readonly write: (update: CoefficientUpdate) => void,
    private readonly onFailure: (cause: string) => void,
    private readonly draws: Pick<RefitPool, "run" | "release" | "close"> = new RefitPool(),
  ) {}

  /**
   * Fits the model, and starts to estimate its effects. The effects' workers miss the request of a failed
   * fit, which is safe, since the next request sends the whole window again.
   */
  async refit(request: RefitRequest): Promise<RefitResult> {
    const { result, unbounded } = await this.models.run("refitModel", request);
    const effects = this.draws.run("estimateEffects", request).catch((error: unknown) => {
      this.onFailure(describeError(error));
      return { byName: new Map(), warnings: [`cannot-tell: no effect is given. ${describeError(error)}`] };
    });
    this.awaited.set(result.summary.coefficients, { effects, unbounded });
    if (this.latest.push(effects) > MOST_PENDING_REFITS) await this.latest.shift();
    return result;
  }

  release(window: string): void {
    this.models.release(window);
    this.draws.release(window);
  }

  /**
   * Writes an update once its effects are ready. The update is changed in place, since its group's status
   * shows the same object.
   */
  take(update: CoefficientUpdate): void {
    const { effects, unbounded } = this.awaited.get(update.coefficients)!;
    this.written = this.written.then(async () =>
      this.write(Object.assign(update, withEffects(update, await effects, unbounded))),
    );
    // A failure is reported by `drained`.
    this.written.catch(() => {});
  }

  drained(): Promise<void> {
    return this.written;
  }

  async close(): Promise<void> {
    await Promise.all([this.models.close(), this.draws.close()]);
  }
}
