import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { median } from "../accuracy/cohort.js";

export const root = fileURLToPath(new URL("../..", import.meta.url));

const REPORT_USAGE = `
  import { writeSync } from "node:fs";
  import { isMainThread } from "node:worker_threads";
  if (isMainThread) process.on("exit", () => writeSync(3, JSON.stringify(process.resourceUsage())));`;

/** Runs Node to its end, and gives its wall time, CPU time and peak memory. */
export function measure(args: string[]) {
  const started = performance.now();
  const hook = `data:text/javascript,${encodeURIComponent(REPORT_USAGE)}`;
  const run = spawnSync(process.execPath, ["--import", hook, ...args], {
    cwd: root,
    stdio: ["ignore", "ignore", "pipe", "pipe"],
  });
  if (run.status !== 0) throw new Error(`A run failed:\n${run.stderr}`);
  const usage = JSON.parse(String(run.output[3]));
  return {
    wall: (performance.now() - started) / 1000,
    cpu: (usage.userCPUTime + usage.systemCPUTime) / 1e6,
    mib: usage.maxRSS / 1024,
  };
}

export type Run = ReturnType<typeof measure>;
export const typical = (runs: Run[], key: keyof Run) => median(runs.map((run) => run[key]));
