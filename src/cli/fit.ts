import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { Script } from "node:vm";
import type { Command } from "commander";
import * as commander from "commander";
import * as errors from "../errors.js";
import * as kernel from "../estimator/native/kernel.js";
import * as deadLetter from "../facts/dead-letter.js";
import { ownBytecode } from "./bytecode.js";

/** `fit/command.ts` with all that it imports: see scripts/bundle-fit.mjs. */
const BUNDLE = new URL("../../dist/cli/fit-bundle.js", import.meta.url);
/** Modules that the bundle leaves out, since `instanceof` and the compiled WebAssembly need a single copy. */
const SHARED: Record<string, unknown> = {
  commander,
  "errors.js": errors,
  "dead-letter.js": deadLetter,
  "kernel.js": kernel,
};

export function register(program: Command): void {
  const cachedData = ownBytecode(readFileSync(new URL("fit-bundle.bytecode", BUNDLE)));
  const script = new Script(readFileSync(BUNDLE, "utf8"), { filename: fileURLToPath(BUNDLE), cachedData });
  const load = createRequire(BUNDLE);
  const command: { register(program: Command): void } = script.runInThisContext()(
    BUNDLE,
    (name: string) => SHARED[name] ?? load(name),
    (name: string) => import(name),
  );
  command.register(program);
}
