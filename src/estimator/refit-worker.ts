import { constants, setPriority } from "node:os";
import { parentPort } from "node:worker_threads";
import { describeError, SprimeError } from "../errors.js";
import { type RefitPart, Refitter } from "./refitter.js";
import type { RefitRequest } from "./types.js";

export type Order = { readonly refit: RefitRequest; readonly part: RefitPart } | { readonly release: string };

/** One for each refit, in the order asked. */
export type Reply = { readonly result: ReturnType<Refitter[RefitPart]> } | { readonly failure: string };

const refitter = new Refitter();

/** For the half that nothing waits for. Only Linux gives each thread a priority of its own. */
function giveWay(): void {
  try {
    if (process.platform === "linux") setPriority(constants.priority.PRIORITY_LOW);
  } catch {
    // A sandbox may forbid it, which costs only time.
  }
}

function answer(request: RefitRequest, part: RefitPart): Reply {
  if (part === "estimateEffects") giveWay();
  try {
    return { result: refitter[part](request) };
  } catch (error) {
    if (error instanceof SprimeError) return { failure: error.message };
    // The estimator may be half updated, and must not be built on.
    refitter.release(request.window);
    return { failure: `The refit failed: ${describeError(error)}` };
  }
}

parentPort?.on("message", (order: Order) => {
  if ("release" in order) refitter.release(order.release);
  else parentPort?.postMessage(answer(order.refit, order.part));
});
