import { parentPort } from "node:worker_threads";
import { describeError, SprimeError } from "../errors.js";
import { type RefitPart, Refitter } from "./refitter.js";
import type { RefitRequest } from "./types.js";

export type WorkerCommand =
  { readonly refit: RefitRequest; readonly part: RefitPart } | { readonly release: string };

/** The worker sends one reply for each refit, in the order of the requests. */
export type Reply =
  | { readonly result: ReturnType<Refitter[RefitPart]> }
  | { readonly failure: string; readonly hasTrapped?: true };

const refitter = new Refitter();

function answer(request: RefitRequest, part: RefitPart): Reply {
  try {
    return { result: refitter[part](request) };
  } catch (error) {
    if (error instanceof SprimeError) return { failure: error.message };
    // A trap's message holds no data.
    if (error instanceof WebAssembly.RuntimeError)
      return { failure: `The refit failed in WebAssembly: ${error.message}`, hasTrapped: true };
    // The estimator may be half updated, and must not be built on.
    refitter.release(request.window);
    return { failure: `The refit failed: ${describeError(error)}` };
  }
}

parentPort?.on("message", (command: WorkerCommand) => {
  if ("release" in command) return refitter.release(command.release);
  parentPort?.postMessage(answer(command.refit, command.part));
});
