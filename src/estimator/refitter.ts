import { SprimeError } from "../errors.js";
import { Estimator, type RefitResult } from "./estimator.js";
import type { RefitRequest } from "./types.js";

/** Keeps one estimator a window, and refits on the calling thread. */
export class Refitter {
  private readonly estimators = new Map<string, Estimator>();

  refit({ window, fresh, columns, options, removed, ids, x, y }: RefitRequest): RefitResult {
    if (fresh) this.estimators.set(window, new Estimator(columns, options));
    const estimator = this.estimators.get(window);
    if (!estimator)
      throw new SprimeError("The window's estimator is gone, so its patients must be sent again");
    for (const id of removed) estimator.remove(id);
    const p = columns.length;
    for (let i = 0; i < ids.length; i++) estimator.add(ids[i]!, x.subarray(i * p, (i + 1) * p), y[i]!);
    return estimator.refit();
  }

  release(window: string): void {
    this.estimators.delete(window);
  }
}
