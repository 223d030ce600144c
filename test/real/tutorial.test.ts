import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { CLI, scratchFolder } from "../support/cli.js";
import { hasSharedData, sharedPath } from "../support/prerequisite.js";

const page = readFileSync(new URL("../../docs/tutorial.md", import.meta.url), "utf8");
const blocks = (language) =>
  Array.from(page.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, "gms")), ([, code]) => code);

it.runIf(hasSharedData())("the tutorial's commands print what it shows", () => {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, "tables"));
  for (const [, name] of page.matchAll(/^\| `(\w+\.csv\.gz)`/gm))
    copyFileSync(sharedPath(`data/mimic-iv-demo/${name}`), join(cwd, "tables", name));
  const script = ['set -e; sprime() { "$NODE" "$CLI" "$@"; }', ...blocks("sh")].join("\n");
  const env = { ...process.env, NODE: process.execPath, CLI };
  const { status, stdout, stderr } = spawnSync("sh", ["-c", script], { cwd, env, encoding: "utf8" });
  expect(status, stderr).toBe(0);
  expect(stdout).toContain(blocks("text")[0]);
  expect(readFileSync(join(cwd, "rows.jsonl"), "utf8").trim().split("\n")).toHaveLength(275);
  expect(readFileSync(join(cwd, "out/report.html"), "utf8")).toContain("stays_in_year");
});
