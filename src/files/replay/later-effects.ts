import type { CoefficientUpdate } from "../../core/outputs.js";
import { describeError } from "../../errors.js";
import type { RefitResult } from "../../estimator/estimator.js";
import type { EffectEstimates } from "../../estimator/inference/effects.js";
import { RefitPool } from "../../estimator/refit-pool.js";
import { withEffects } from "../../estimator/report/coefficients.js";
import type { RefitRequest } from "../../estimator/types.js";

/** Refits by which the effects may lag. Each holds its window's changes meanwhile. */
const MOST_BEHIND = 8;

interface AwaitedEffects {
  readonly effects: Promise<EffectEstimates>;
  readonly unbounded: readonly string[];
}

/**
 * Refits whose effects are drawn by other workers while the replay goes on under the new model, as nothing else
 * rests on them. Each update waits here for its own, and they leave in their order.
 */
export class LaterEffects {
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

  /** After a model has failed, the next request sends the whole window again, so the draws miss nothing. */
  async refit(request: RefitRequest): Promise<RefitResult> {
    const { result, unbounded } = await this.models.run("refitModel", request);
    const effects = this.draws.run("estimateEffects", request).catch((error: unknown) => {
      this.onFailure(describeError(error));
      return { byName: new Map(), warnings: [`cannot-tell: no effect is given. ${describeError(error)}`] };
    });
    this.awaited.set(result.summary.coefficients, { effects, unbounded });
    if (this.latest.push(effects) > MOST_BEHIND) await this.latest.shift();
    return result;
  }

  release(window: string): void {
    this.models.release(window);
    this.draws.release(window);
  }

  /** The update is completed in place, as its group shows it in its status. */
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
