/** `fit.ts [linear|events|challenge]`: times `sprime fit` beside its peers, one process at a time, and prints Markdown. */
import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { challenge } from "./fit/challenge.js";
import { events } from "./fit/events.js";
import { linear } from "./fit/linear.js";

const PARTS: Record<string, (folder: string) => string> = { linear, events, challenge };
const asked = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!asked.every((name) => name in PARTS)) throw new Error(`The parts are ${Object.keys(PARTS).join(", ")}`);

console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.versions.node}`);
const folder = mkdtempSync(join(tmpdir(), "sprime-bench-"));
try {
  for (const name of asked) console.log(`\n${PARTS[name]!(folder)}`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
