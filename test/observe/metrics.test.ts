import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { collectDefaultMetrics, Registry } from "prom-client";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { LIMITS } from "../../src/limits.js";
import { MetricsRegistry } from "../../src/observe/metrics/registry.js";
import {
  coefficient,
  hasProgram,
  NOW,
  riskUpdate,
  sampleMonitor,
  scores,
  servingMonitor,
  statusOf,
  stepOutput,
  update,
  validation,
} from "./sample-node.js";

const NORTH = 'cohort="kidney",group="north"';

function scraped(monitor = sampleMonitor()) {
  const registry = new MetricsRegistry(monitor);
  return { monitor, lines: async () => (await registry.render()).split("\n") };
}

/** A node on which every metric has a series. */
function busyNode(group = "north") {
  const node = scraped();
  const variables = [{ name: "age", missingRate: 0.25, recentMissingRate: 0.75, recentShift: -2 }];
  const subgroups = [{ variable: "sex", level: "F", ...scores(400, 100, { r2: 0.1 }) }];
  const cox = {
    family: "cox",
    group: "south",
    auc: null,
    concordance: 0.7,
    warnings: ["weak-model: no use"],
  };
  node.monitor.watch(() => [
    statusOf(update({ group }), { variables, overdueSince: NOW - 5000 }),
    statusOf(riskUpdate({ group: "east" }), { pending: 40 }),
    statusOf(riskUpdate({ ...cox, validation: validation({ r2: 0.2, concordance: 0.7, subgroups }) })),
  ]);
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
    monitor.committed(stepOutput({ deadLetters: [{ code: "late" }], imputed }));
    for (const facts of [3, 4]) monitor.committed(stepOutput({ unplaced: [{ cohort: "kidney", facts }] }));
    await lines();
    expect(await lines()).toEqual(
      expect.arrayContaining([
        'sprime_messages_total{topic="labs"} 2',
        'sprime_rejected_values_total{variable="lactate",reason="out_of_range"} 1',
        'sprime_censored_values_total{variable="lactate"} 1',
        'sprime_dead_letters_total{code="late"} 2',
        'sprime_imputed_records_total{cohort="kidney"} 1',
        "sprime_tombstones_total 1",
        'sprime_unplaced_facts_total{cohort="kidney"} 7',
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

  it("give a risk model's events, validation, bins and subgroups", async () => {
    const east = 'cohort="kidney",group="east"';
    expect(await busyNode().lines()).toEqual(
      expect.arrayContaining([
        `sprime_model_info{${east},family="logistic"} 1`,
        `sprime_model_events{${east}} 275`,
        `sprime_model_auc{${east}} 0.82`,
        `sprime_window_patients_pending{${east}} 40`,
        `sprime_window_attrition{${east},reason="where"} 5`,
        `sprime_window_attrition{${east},reason="no_outcome"} 0`,
        `sprime_validation_episodes{${east}} 1000`,
        `sprime_validation_events{${east}} 250`,
        `sprime_validation_expected_events{${east}} 200`,
        `sprime_validation_auc{${east}} 0.8`,
        `sprime_validation_brier{${east}} 0.11`,
        `sprime_validation_calibration_slope{${east}} 0.9`,
        `sprime_validation_observed_over_expected{${east}} 1.25`,
        `sprime_calibration_forecast{${east},bin="2"} 0.3`,
        `sprime_calibration_observed{${east},bin="2"} 0.4`,
        `sprime_subgroup_auc{${east},variable="sex",level="F"} 0.75`,
        'sprime_model_concordance{cohort="kidney",group="south"} 0.7',
        'sprime_model_warning_info{cohort="kidney",group="south",code="weak-model"} 1',
      ]),
    );
  });

  it("count forecasts, their doubts and alerts, and values that came too late", async () => {
    const { monitor, lines } = scraped(servingMonitor());
    const forecasts = [
      { cohort: "kidney", alert: true, doubts: ["late", "unusual_input"] },
      { cohort: "kidney", alert: false, doubts: ["late"] },
      null,
    ].map((value) => ({ value }));
    const lateValues = [{ cohort: "kidney", variable: "lactate", values: 3 }];
    monitor.committed(stepOutput({ forecasts, lateValues }));
    expect(await lines()).toEqual(
      expect.arrayContaining([
        'sprime_forecasts_total{cohort="kidney"} 2',
        'sprime_alerts_total{cohort="kidney"} 1',
        'sprime_forecast_doubts_total{cohort="kidney",doubt="late"} 2',
        'sprime_forecast_doubts_total{cohort="kidney",doubt="source_silent"} 0',
        'sprime_late_values_total{cohort="kidney",variable="lactate"} 3',
      ]),
    );
  });

  it("say what serves, how its shadow and its alerts do, and which source is silent now", async () => {
    expect(await scraped(servingMonitor()).lines()).toEqual(
      expect.arrayContaining([
        `sprime_serving{${NORTH}} 1`,
        `sprime_serving_version{${NORTH}} 3`,
        `sprime_serving_info{${NORTH},rule="version",model="id3"} 1`,
        `sprime_shadow_version{${NORTH}} 7`,
        `sprime_shadow_auc{${NORTH}} 0.83`,
        `sprime_validation_alerts_per_day{${NORTH}} 4.5`,
        `sprime_validation_alert_lead_seconds{${NORTH}} 18000`,
        `sprime_source_silent{${NORTH},topic="labs"} 0`,
        `sprime_source_silent{${NORTH},topic="deaths"} 1`,
      ]),
    );
    const models = { rule: "approved", serving: null, shadow: null, changes: [] };
    expect(await scraped(servingMonitor({ models })).lines()).toContain(`sprime_serving{${NORTH}} 0`);
  });

  it("withhold a shadow's scores that rest on few events", async () => {
    const lines = await scraped(servingMonitor({}, { shadowValidation: validation({ events: 4 }) })).lines();
    expect(lines.filter((line) => /^sprime_shadow_(events|auc|observed)/.test(line))).toEqual([]);
  });

  it("count expected events in episodes, though many rows look ahead to each", async () => {
    const calibration = [{ patients: 30_000, forecast: 0.002, observed: 0.002 }];
    const expected = async (events: number) =>
      (await scraped(servingMonitor({}, { validation: validation({ events, calibration }) })).lines()).find(
        (line) => line.startsWith("sprime_validation_expected_events"),
      );
    expect(await expected(25)).toMatch(/ 20$/);
    // The events are withheld, and up to 10 rows share one.
    expect(await expected(5)).toMatch(/ 6$/);
  });

  it("give each effect, what it compares, and whether it is mostly imputed", async () => {
    const { monitor, lines } = scraped(
      sampleMonitor(undefined, undefined, { lactate: { unit: "mmol/L", transform: "log" } }),
    );
    const effect = { value: 1, se: 0.25, low: 0.5, high: 1.5, p: 0.01, q: 0.02 };
    const coefficients = [
      coefficient("age", 0, { missingRate: 0.49 }),
      coefficient("lactate", 0.25, { effect, missingRate: 0.5 }),
    ];
    monitor.watch(() => [statusOf(update({ coefficients }))]);
    const lactate = `${NORTH},covariate="lactate"`;
    expect(await lines()).toEqual(
      expect.arrayContaining([
        `sprime_effect{${lactate}} 1`,
        `sprime_effect_low{${lactate}} 0.5`,
        `sprime_effect_high{${lactate}} 1.5`,
        `sprime_effect_p{${lactate}} 0.01`,
        `sprime_effect_q{${lactate}} 0.02`,
        `sprime_covariate_info{${lactate},contrast="per log mmol/L",caveat="mostly imputed"} 1`,
        `sprime_covariate_info{${NORTH},covariate="age",contrast="per unit",caveat=""} 1`,
      ]),
    );
  });

  it("leave out a figure that is not known, and never give it as zero", async () => {
    const { monitor, lines } = scraped();
    const coefficients = [coefficient("age", 1, { low: null, high: null, effect: null })];
    monitor.watch(() => [statusOf(update({ r2: null, coefficients }))]);
    const unknown =
      /^sprime_(model_r2|model_events|effect|validation_\w+|coefficient_low|coefficient_high|recent_shift)\b/;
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

  it("keep to the limit on series, and drop effects and bins before any estimate", async () => {
    const { monitor, lines } = scraped();
    const coefficients = Array.from({ length: 100 }, (_, i) => coefficient(`c${i}`, 1));
    monitor.watch(() =>
      Array.from({ length: 50 }, (_, i) => statusOf(riskUpdate({ group: `g${i}`, coefficients }))),
    );
    const all = await lines();
    const countOf = (pattern: RegExp) => all.filter((line) => pattern.test(line)).length;
    expect(countOf(/group=.*(covariate|variable|bin)=/)).toBeLessThanOrEqual(LIMITS.detailSeries);
    expect(countOf(/^sprime_validation_auc\{/)).toBe(50);
    expect(countOf(/^sprime_coefficient\{/)).toBe(50 * 100);
    const withEffects = Math.floor((LIMITS.detailSeries - 50 * 800) / 600);
    expect(countOf(/^sprime_effect\{/)).toBe(withEffects * 100);
    expect(all).toContain(`sprime_groups_without_detail ${50 - withEffects}`);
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
    const busy = await busyNode().lines();
    const lines = [...busy, ...(await scraped(servingMonitor()).lines())];
    const served = busy.flatMap((line) => {
      const [, name, type] = /^# TYPE (sprime_\w+) (\w+)/.exec(line) ?? [];
      if (!name) return [];
      const series = type === "histogram" ? `${name}_sum` : name;
      const sample = lines.find((other) => other.split(/[{ ]/)[0] === series)!;
      return [[name, type, ...[...sample.matchAll(/(\w+)="/g)].map(([, label]) => label)].join(" ")];
    });
    const manual = readFileSync(new URL("../../docs/reference/metrics.md", import.meta.url), "utf8");
    const rows = [...manual.matchAll(/^\| `(sprime_\w+)` \| (\w+) \|([^|]*)\|/gm)];
    const suffixes = /^`SCORE` is (.*)/m.exec(manual)![1].match(/(?<=`)\w+(?=`)/g)!;
    const listed = rows.flatMap(({ 1: name, 2: type, 3: labels, index }) => {
      const ofGroup = index > manual.indexOf("## Each group") ? "cohort group" : "";
      const row = `${name} ${type} ${ofGroup} ${labels}`.match(/\w+/g)!.join(" ");
      return name.endsWith("SCORE") ? suffixes.map((suffix) => row.replace("SCORE", suffix)) : row;
    });
    expect(listed.toSorted()).toEqual(served.toSorted());
  });
});
