import { spawnSync } from "node:child_process";
import { expect, it } from "vitest";
import { jsonLines } from "../support/cli.js";

const LOG = new URL("../../dist/observe/log.js", import.meta.url);

it("logs JSON to standard error from its level up, with no unforeseen error's message", () => {
  const script = `
    const log = (await import(${JSON.stringify(LOG)})).createLogger("info");
    const err = new TypeError("Jane Marker");
    log.debug("hidden");
    log.info({ partition: 3 }, "restored");
    log.error(err);
    log.error({ err });
    log.child({ part: "ingest" }).warn({ error: err }, "failed");
    process.exit();`;
  const { stdout, stderr } = spawnSync(process.execPath, ["--input-type=module", "-e", script], {
    encoding: "utf8",
  });
  expect(stdout).toBe("");
  expect(stderr).not.toContain("Jane");
  expect(jsonLines(stderr)).toMatchObject([
    { level: "info", msg: "restored", partition: 3 },
    { level: "error", msg: expect.stringContaining("TypeError") },
    { level: "error", err: expect.stringContaining("TypeError") },
    { level: "warn", msg: "failed", error: expect.stringContaining("TypeError") },
  ]);
});
