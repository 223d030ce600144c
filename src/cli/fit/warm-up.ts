import { statSync } from "node:fs";
import { usableThreads, workspace } from "../../estimator/native/workspace.js";

const BYTES_WORTH_THREADS = 500_000;

/** While a large file is read, the other cores have time to start the kernel's threads. */
export function warmUp(file: string): void {
  try {
    if (statSync(file).size >= BYTES_WORTH_THREADS) workspace().useThreads(usableThreads());
  } catch {
    // Reading the file will say what is wrong with it.
  }
}
