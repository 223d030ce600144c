import type { CoefficientUpdate } from "../../core/outputs.js";
import { describeError } from "../../errors.js";
import type { RefitResult } from "../../estimator/estimator.js";
import { RefitPool } from "../../estimator/refit-pool.js";
import { type EffectsReport, withEffects } from "../../estimator/report/report.js";
import type { RefitRequest } from "../../estimator/types.js";

/**
 * Refits whose effects are drawn while the replay goes on under the new model, as nothing else rests on them.
 * Each update waits here for its own, and they leave in their order.
 */
export class LaterEffects {
  /** By the list of coefficients that a model's update shares with it. */
  private readonly awaited = new WeakMap<object, Promise<EffectsReport>>();
  private written: Promise<void> = Promise.resolve();

  constructor(
    private readonly write: (update: CoefficientUpdate) => void,
    private readonly onFailure: (cause: string) => void,
    private readonly pool: Pick<RefitPool, "refitInParts" | "release" | "close"> = new RefitPool(),
  ) {}

  async refit(request: RefitRequest): Promise<RefitResult> {
    const { model, effects } = await this.pool.refitInParts(request);
    const { coefficients } = model.summary;
    const without = (error: unknown): EffectsReport => {
      this.onFailure(describeError(error));
      return { coefficients, warnings: [`cannot-tell: no effect is given. ${describeError(error)}`] };
    };
    this.awaited.set(coefficients, effects.catch(without));
    return model;
  }

  release(window: string): void {
    this.pool.release(window);
  }

  /** The update is completed in place, as its group shows it in its status. */
  take(update: CoefficientUpdate): void {
    const effects = this.awaited.get(update.coefficients)!;
    this.written = this.written.then(async () =>
      this.write(Object.assign(update, withEffects(update, await effects))),
    );
    // `drained` gives the failure.
    this.written.catch(() => {});
  }

  drained(): Promise<void> {
    return this.written;
  }

  close(): Promise<void> {
    return this.pool.close();
  }
}
