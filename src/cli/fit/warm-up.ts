import { statSync } from "node:fs";
import { usableThreads, workspace } from "../../estimator/native/workspace.js";

const BYTES_WORTH_THREADS = 500_000;

/** Starts the estimator's worker threads, so that they are ready by the time a large file has been read. */
export function warmUp(file: string): void {
  try {
    if (statSync(file).size >= BYTES_WORTH_THREADS) workspace().useThreads(usableThreads());
  } catch {
    // Reading the file will say what is wrong with it.
  }
}
