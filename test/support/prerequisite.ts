import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** Whether tests that need `what` can run. Without it they skip with a notice, and in CI they fail. */
export function available(what: string, present: boolean) {
  if (present) return true;
  if (process.env.CI === "true") throw new Error(`${what} is missing, and CI must not skip its tests`);
  process.stderr.write(`Skipping the tests that need ${what}\n`);
  return false;
}

export const sharedPath = (path: string) =>
  fileURLToPath(new URL(`../../../shared/${path}`, import.meta.url));

export const hasSharedData = () => available("the data in ../shared", existsSync(sharedPath("data")));
