import { parentPort } from "node:worker_threads";
import { describeError, SprimeError } from "../errors.js";
import type { RefitResult } from "./estimator.js";
import { Refitter } from "./refitter.js";
import type { EffectsReport } from "./report/report.js";
import type { RefitRequest } from "./types.js";

export type Order =
  { readonly refit: RefitRequest; readonly inParts: boolean } | { readonly release: string };

/** One for each refit, in the order asked. A refit in parts that gives a model has its effects, or their failure, next. */
export type Reply =
  { readonly result: RefitResult } | { readonly effects: EffectsReport } | { readonly failure: string };

const refitter = new Refitter();
const reply = (message: Reply): void => parentPort?.postMessage(message);

function answer(request: RefitRequest, inParts: boolean): void {
  if (!inParts) reply({ result: refitter.refit(request) });
  else {
    const { model, effects } = refitter.refitInParts(request);
    reply({ result: model });
    reply({ effects: effects() });
  }
}

function failureOf(error: unknown, window: string): string {
  if (error instanceof SprimeError) return error.message;
  // The estimator may be half updated, and must not be built on.
  refitter.release(window);
  return `The refit failed: ${describeError(error)}`;
}

parentPort?.on("message", (order: Order) => {
  if ("release" in order) return refitter.release(order.release);
  try {
    answer(order.refit, order.inParts);
  } catch (error) {
    reply({ failure: failureOf(error, order.refit.window) });
  }
});
