import { execFileSync, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { available } from "./prerequisite.js";

const inside = process.platform === "win32" ? "Scripts/python.exe" : "bin/python";

/** The one that `npm test` sets up, and never one that happens to be installed. */
export const PYTHON =
  process.env.SPRIME_PYTHON ?? fileURLToPath(new URL(`../../.cache/python/${inside}`, import.meta.url));

/** Importing pandas or scikit-learn takes seconds, so each is tried once. */
const tried = new Map<string, boolean>();

export function hasPython(module: string) {
  if (!tried.has(module)) tried.set(module, spawnSync(PYTHON, ["-c", `import ${module}`]).status === 0);
  return available(`Python's ${module}`, tried.get(module)!);
}

/** Runs a script and parses the JSON that it prints. */
export function python(script: string, args: string[] = []) {
  return JSON.parse(execFileSync(PYTHON, ["-c", script, ...args], { encoding: "utf8", maxBuffer: 1 << 30 }));
}
