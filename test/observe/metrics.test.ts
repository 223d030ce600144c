import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { collectDefaultMetrics, Registry } from "prom-client";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { LIMITS } from "../../src/limits.js";
import { MetricsRegistry } from "../../src/observe/metrics/registry.js";
import { coefficient, effects, hasProgram, NOW, sampleMonitor, statusOf, update } from "./sample-node.js";

const NORTH = 'cohort="kidney",group="north"';

function scraped(monitor = sampleMonitor()) {
  const registry = new MetricsRegistry(monitor);
  return { monitor, lines: async () => (await registry.render()).split("\n") };
}

/** A node on which every metric has a series. */
function busyNode(group = "north") {
  const node = scraped();
  const variables = [{ name: "age", missingRate: 0.25, recentMissingRate: 0.75, recentShift: -2 }];
  node.monitor.watch(() => [statusOf(update({ group }), { variables, overdueSince: NOW - 5000 })]);
  node.monitor.refitDone({ cohort: "kidney", group, refit: "incremental" }, 0.2);
  node.monitor.lag("labs", 3, 42);
  return node;
}

describe("metrics", () => {
  it("count what ingest and the core report, once however often they are scraped", async () => {
    const { monitor, lines } = scraped();
    monitor.message("labs");
    monitor.message("labs");
    monitor.rejected("lactate", "out_of_range");
    monitor.censored("lactate");
    monitor.deadLetter("late");
    const imputed = [
      { key: "a", value: { cohort: "kidney" } },
      { key: "b", value: null },
    ];
    monitor.committed(effects({ deadLetters: [{ code: "late" }], imputed }));
    await lines();
    expect(await lines()).toEqual(
      expect.arrayContaining([
        'sprime_messages_total{topic="labs"} 2',
        'sprime_rejected_values_total{variable="lactate",reason="out_of_range"} 1',
        'sprime_censored_values_total{variable="lactate"} 1',
        'sprime_dead_letters_total{code="late"} 2',
        'sprime_imputed_records_total{cohort="kidney"} 1',
        "sprime_tombstones_total 1",
      ]),
    );
  });

  it("start at zero where an alert waits for a rise", async () => {
    const { monitor, lines } = scraped();
    monitor.watch(() => [statusOf(update())]);
    expect(await lines()).toEqual(
      expect.arrayContaining([
        'sprime_messages_total{topic="labs"} 0',
        'sprime_dead_letters_total{code="malformed"} 0',
        `sprime_refit_failures_total{${NORTH}} 0`,
        `sprime_refit_overdue_seconds{${NORTH}} 0`,
      ]),
    );
  });

  it("give a group's window, refits and model", async () => {
    expect(await busyNode().lines()).toEqual(
      expect.arrayContaining([
        `sprime_window_patients{${NORTH}} 1234`,
        `sprime_refits_total{${NORTH},kind="incremental"} 1`,
        'sprime_refit_duration_seconds_sum{cohort="kidney",kind="incremental"} 0.2',
        `sprime_refit_age_seconds{${NORTH}} 90`,
        `sprime_refit_overdue_seconds{${NORTH}} 5`,
        `sprime_model_lambda{${NORTH}} 0.02`,
        `sprime_model_r2{${NORTH}} 0.6`,
        `sprime_missing_rate{${NORTH},variable="age"} 0.25`,
        `sprime_recent_shift{${NORTH},variable="age"} -2`,
        `sprime_coefficient{${NORTH},covariate="age"} 0`,
        `sprime_coefficient{${NORTH},covariate="lactate"} -0.5`,
        `sprime_coefficient_low{${NORTH},covariate="lactate"} -0.625`,
        `sprime_coefficient_standardized{${NORTH},covariate="lactate"} -0.25`,
        'sprime_lag_messages{topic="labs",partition="3"} 42',
      ]),
    );
  });

  it("leave out a figure that is not known, and never give it as zero", async () => {
    const { monitor, lines } = scraped();
    const coefficients = [coefficient("age", 1, { low: null, high: null })];
    monitor.watch(() => [statusOf(update({ r2: null, coefficients }))]);
    const unknown = /^sprime_(model_r2|coefficient_low|coefficient_high|recent_shift)\b/;
    expect((await lines()).filter((line) => unknown.test(line))).toEqual([]);
  });

  it("drop a lost group and partition, and walk the windows once a second at most", async () => {
    vi.useFakeTimers({ toFake: ["performance"] });
    onTestFinished(() => void vi.useRealTimers());
    const { monitor, lines } = busyNode();
    const status = vi.fn(() => [statusOf(update())]);
    monitor.watch(status);
    await lines();
    expect((await lines()).join()).toContain("north");
    expect(status).toHaveBeenCalledOnce();
    status.mockReturnValue([]);
    monitor.lag("labs", 3, null);
    vi.advanceTimersByTime(1001);
    expect((await lines()).join()).not.toMatch(/north|partition=/);
  });

  it("count an unknown code without its text", async () => {
    const { monitor, lines } = scraped();
    monitor.unknownCode("Jane Marker");
    expect(await lines()).toContain("sprime_unknown_codes_total 1");
    expect((await lines()).join()).not.toContain("Marker");
  });

  it("cut long labels, and keep them apart", async () => {
    const { monitor, lines } = scraped();
    const names = ["x".repeat(400), `${"x".repeat(400)}y`, "a\u0000", "a\u0001"];
    monitor.watch(() => names.map((group) => statusOf(update({ group }))));
    const labels = (await lines()).flatMap((line) => /^sprime_model_r2.*group="(.*)"/.exec(line)?.[1] ?? []);
    expect(new Set(labels).size).toBe(4);
    expect(Math.max(...labels.map((label) => label.length))).toBe(LIMITS.labelLength);
  });

  it("keep to the limit on series, and say how many groups it cost their detail", async () => {
    const { monitor, lines } = scraped();
    const coefficients = Array.from({ length: 100 }, (_, i) => coefficient(`c${i}`, 1));
    monitor.watch(() =>
      Array.from({ length: 80 }, (_, i) => statusOf(update({ group: `g${i}`, coefficients }))),
    );
    const all = await lines();
    expect(all.filter((line) => /group=.*(covariate|variable)=/.test(line)).length).toBeLessThanOrEqual(
      LIMITS.detailSeries,
    );
    expect(all.filter((line) => line.startsWith("sprime_model_r2{"))).toHaveLength(80);
    expect(all).toContain(`sprime_groups_without_detail ${80 - Math.floor(LIMITS.detailSeries / 900)}`);
  });

  it.runIf(hasProgram("promtool"))("pass promtool, whatever a group is called", async () => {
    const input = (await busyNode('a"b\\c\n\u0000\ud800 __proto__ Zürich').lines()).join("\n");
    const { status, stdout, stderr } = spawnSync("promtool", ["check", "metrics"], {
      input,
      encoding: "utf8",
    });
    expect({ status, said: stdout + stderr }).toEqual({ status: 0, said: "" });
  });

  it.runIf(hasProgram("promtool"))("would fail it with all of prom-client's own", async () => {
    const register = new Registry();
    collectDefaultMetrics({ register });
    const { stderr } = spawnSync("promtool", ["check", "metrics"], { input: await register.metrics() });
    expect(String(stderr)).toContain("nodejs_active_handles_total");
  });

  it("are those of the manual's table, with the same labels", async () => {
    const lines = await busyNode().lines();
    const served = lines.flatMap((line) => {
      const [, name, type] = /^# TYPE (sprime_\w+) (\w+)/.exec(line) ?? [];
      if (!name) return [];
      const series = type === "histogram" ? `${name}_sum` : name;
      const sample = lines.find((other) => other.split(/[{ ]/)[0] === series)!;
      return [[name, type, ...[...sample.matchAll(/(\w+)="/g)].map(([, label]) => label)].join(" ")];
    });
    const manual = readFileSync(new URL("../../docs/metrics.md", import.meta.url), "utf8");
    const listed = [...manual.matchAll(/^\| `(sprime_\w+)` \| (\w+) \|([^|]*)\|/gm)].map(([, ...cells]) =>
      cells.join(" ").match(/\w+/g)!.join(" "),
    );
    expect(listed.toSorted()).toEqual(served.toSorted());
  });
});
