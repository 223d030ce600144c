import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { launch } from "../support/broker-node.js";
import { noBroker, patients, START, scenario } from "../support/broker-scenario.js";

const HOUR = 3_600_000;

describe.skipIf(noBroker)("produce, run and tail --follow", () => {
  it("close each tumbling window once across a restart, beside a split cohort on a cron schedule", async () => {
    const s = scenario({
      cohorts: {
        hourly: {
          outcome: "y",
          window: { type: "tumbling", size: "1h", grace: "10m" },
          refit: { every: "1d" },
        },
        sites: {
          outcome: "y",
          splitBy: "site",
          window: { type: "cumulative" },
          refit: { cron: "* * * * * *" },
        },
      },
    });
    async function produce(records: object[]) {
      const file = join(s.folder, "patients.jsonl");
      writeFileSync(file, records.map((record) => `${JSON.stringify(record)}\n`).join(""));
      expect((await s.command("produce", file)).status).toBe(0);
    }
    await produce(patients(0, 185));
    let node = s.startNode();
    await node.ready();
    const tail = launch(["tail", "coefficients", "--follow", "--config", s.file]);
    onTestFinished(() => void tail.child.kill());
    const updates = () => (tail.output.stdout.match(/.+\n/g) ?? []).map((line) => JSON.parse(line));
    const finals = () => updates().filter(({ final }) => final);
    await node.until("two closed windows", () => finals().length === 2);
    expect((await node.stop()).status).toBe(0);

    // Stream time stands at 3:04, so the third hour is in its grace and the second has closed.
    const straggler = (minute: number) => ({ ...patients(minute, minute + 1)[0], patient: `late${minute}` });
    await produce([straggler(100), straggler(170), ...patients(185, 255)]);
    node = s.startNode();
    const sites = () =>
      new Map(updates().flatMap(({ group, patients }) => (group ? [[group, patients]] : [])));
    const total = () => [...sites().values()].reduce((sum, count) => sum + count, 0);
    await node.until("four closed windows, and every site", () => finals().length === 4 && total() === 257);

    expect(
      finals().map(({ windowStart, patients }) => [(Date.parse(windowStart) - START) / HOUR, patients]),
    ).toEqual([
      [0, 60],
      [1, 60],
      [2, 61],
      [3, 60],
    ]);
    const versions = updates().flatMap(({ cohort, version }) => (cohort === "hourly" ? [version] : []));
    expect(versions).toEqual(versions.map((_, i) => i + 1));
    expect((await s.read("dead-letters")).map(({ code }) => code)).toEqual(["late"]);
    await node.until("every patient in both cohorts", async () => (await s.latest()).length === 256 + 257);
  });
});
