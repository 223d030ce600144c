import { Refitter } from "../../src/estimator/refitter.js";

/** Fits once, then gives that model again with each window's own counts. Thousands of seeds are then quick. */
export function countingRefitters() {
  let model = null;
  return class CountingRefitter {
    windows = new Map();

    refit(request) {
      const { window, fresh, removed, ids, y } = request;
      const outcomes = fresh ? new Map() : this.windows.get(window);
      model ??= new Refitter().refit(request);
      this.windows.set(window, outcomes);
      for (const id of removed) outcomes.delete(id);
      for (const [i, id] of ids.entries()) outcomes.set(id, y[i]);
      const withOutcome = [...outcomes.values()].filter(Number.isFinite).length;
      return { ...model, summary: { ...model.summary, patients: outcomes.size, withOutcome } };
    }

    release(window) {
      this.windows.delete(window);
    }
  };
}
