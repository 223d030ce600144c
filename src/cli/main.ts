#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { describeError, memoryAdvice, SprimeError, UsageError } from "../errors.js";

/** Each is a file beside this one. Only the one called is loaded, which keeps start-up short. */
const COMMANDS = [
  "demo",
  "replay",
  "fit",
  "predict",
  "validate",
  "run",
  "produce",
  "tail",
  "models",
  "erase",
  "inspect",
  "init",
  "check",
];

async function main(): Promise<void> {
  const { version, description } = createRequire(import.meta.url)("../../package.json");
  const program = new Command("sprime").description(description).version(version).exitOverride();
  const called = COMMANDS.filter((name) => name === process.argv[2]);
  for (const name of called.length > 0 ? called : COMMANDS) {
    const command: { register(program: Command): void } = await import(`./${name}.js`);
    command.register(program);
  }
  await program.parseAsync();
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  const kind = error instanceof SprimeError || memoryAdvice(error) ? "" : "unexpected failure: ";
  process.stderr.write(`sprime: ${kind}${describeError(error)}\n`);
  return error instanceof UsageError ? 2 : 1;
}

// A reader that has had enough, such as `head`, is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) =>
  process.exit(error.code === "EPIPE" ? 0 : report(error)),
);
// Node's own report would print the error's message, which may quote patient data.
process.on("uncaughtException", (error) => process.exit(report(error)));

await main().catch((error: unknown) => {
  process.exitCode = report(error);
});
