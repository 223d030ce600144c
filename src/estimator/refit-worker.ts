import { parentPort, workerData } from "node:worker_threads";
import { describeError, SprimeError } from "../errors.js";
import { GIVES_WAY, giveWay } from "./native/priority.js";
import { workspace } from "./native/workspace.js";
import { type RefitPart, Refitter } from "./refitter.js";
import type { RefitRequest } from "./types.js";

export type Order = { readonly refit: RefitRequest; readonly part: RefitPart } | { readonly release: string };

/** One for each refit, in the order asked. */
export type Reply = { readonly result: ReturnType<Refitter[RefitPart]> } | { readonly failure: string };

const isLive = workerData === "live";
const refitter = new Refitter();

function answer(request: RefitRequest, part: RefitPart): Reply {
  if (part === "estimateEffects") giveWay(GIVES_WAY.effects);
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
  if ("release" in order) return refitter.release(order.release);
  parentPort?.postMessage(answer(order.refit, order.part));
  // Arrivals wait for a first model. After it, they should not wait for a core.
  if (isLive) workspace().giveWay(GIVES_WAY.laterRefits);
});
