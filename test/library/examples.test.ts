import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/cli.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

function run(args: string[], cwd: string) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd,
    encoding: "utf8",
    timeout: 60_000,
  });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

test.each(["README.md", "docs/library.md"])(
  "the examples in %s compile and run on the built package",
  (page) => {
    const examples = [...readFileSync(join(ROOT, page), "utf8").matchAll(/^```(ts|js)\n(.*?)^```/gms)];
    expect(examples.length).toBeGreaterThan(0);

    const folder = scratchFolder();
    mkdirSync(join(folder, "node_modules"));
    symlinkSync(ROOT, join(folder, "node_modules/sprime"), "junction");
    const files = examples.map(([, language, code], k) => {
      writeFileSync(join(folder, `example-${k}.m${language}`), code);
      return `example-${k}.m${language}`;
    });
    const options = "--strict --allowJs --module nodenext --target es2023 --outDir out";
    run([join(ROOT, "node_modules/typescript/bin/tsc"), ...options.split(" "), ...files], folder);

    for (const k of files.keys()) {
      const output = run([`out/example-${k}.mjs`], folder);
      expect(output).not.toBe("");
      expect(output).not.toMatch(/undefined|NaN/);
    }
  },
);
