import { execFileSync, spawnSync } from "node:child_process";
import { available } from "./prerequisite.js";

export const PYTHON = process.env.SPRIME_PYTHON ?? "python3";

export const hasPython = (module: string) =>
  available(`Python's ${module}`, spawnSync(PYTHON, ["-c", `import ${module}`]).status === 0);

/** Runs a script and parses the JSON that it prints. */
export function python(script: string, args: string[] = []) {
  return JSON.parse(execFileSync(PYTHON, ["-c", script, ...args], { encoding: "utf8", maxBuffer: 1 << 30 }));
}
