import { SprimeError } from "../errors.js";
import { Estimator, type RefitResult } from "./estimator.js";
import type { EffectEstimates } from "./inference/effects.js";
import type { ReportedModel } from "./report/report.js";
import type { RefitRequest } from "./types.js";

/** A whole refit, or one of its halves. Two refitters that get the same requests can each do a half. */
export type RefitPart = "refit" | "refitModel" | "estimateEffects";

/** Keeps one estimator for each window, and refits on the calling thread. */
export class Refitter {
  private readonly estimators = new Map<string, Estimator>();

  refit(request: RefitRequest): RefitResult {
    return this.updated(request).refit();
  }

  refitModel(request: RefitRequest): ReportedModel {
    return this.updated(request).refitModel();
  }

  /** Uses only this thread, since the model is fitted on the other cores at the same time. */
  estimateEffects(request: RefitRequest): EffectEstimates {
    return this.updated(request).estimateEffects(1);
  }

  release(window: string): void {
    this.estimators.delete(window);
  }

  private updated(request: RefitRequest): Estimator {
    const { window, fresh, columns, options, removed, ids, patients, x, y, durations } = request;
    if (fresh)
      this.estimators.set(window, new Estimator(columns, options, { isRepeated: request.isRepeated }));
    const estimator = this.estimators.get(window);
    if (!estimator)
      throw new SprimeError("The window's estimator is gone, so its patients must be sent again");
    estimator.sampleShare = request.sampleShare ?? 1;
    for (const id of removed) estimator.remove(id);
    if (fresh) estimator.expect(ids.length);
    const p = columns.length;
    for (let i = 0; i < ids.length; i++) {
      const details = { patient: patients[i], duration: durations?.[i] };
      estimator.add(ids[i]!, x.subarray(i * p, (i + 1) * p), y[i]!, details);
    }
    return estimator;
  }
}
