import { SprimeError } from "../errors.js";
import { Estimator, type PartedRefit, type RefitResult, whole } from "./estimator.js";
import type { RefitRequest } from "./types.js";

/** Keeps one estimator a window, and refits on the calling thread. */
export class Refitter {
  private readonly estimators = new Map<string, Estimator>();

  refit(request: RefitRequest): RefitResult {
    return whole(this.refitInParts(request));
  }

  refitInParts(request: RefitRequest): PartedRefit {
    const { window, fresh, columns, options, removed, ids, patients, x, y, durations } = request;
    if (fresh) this.estimators.set(window, new Estimator(columns, options));
    const estimator = this.estimators.get(window);
    if (!estimator)
      throw new SprimeError("The window's estimator is gone, so its patients must be sent again");
    for (const id of removed) estimator.remove(id);
    if (fresh) estimator.expect(ids.length);
    const p = columns.length;
    for (let i = 0; i < ids.length; i++) {
      const details = { patient: patients[i], duration: durations?.[i] };
      estimator.add(ids[i]!, x.subarray(i * p, (i + 1) * p), y[i]!, details);
    }
    return estimator.refitInParts();
  }

  release(window: string): void {
    this.estimators.delete(window);
  }
}
