import { spawnSync } from "node:child_process";
import { onTestFinished } from "vitest";
import { parseConfig } from "../../src/config/load.js";
import { NodeMonitor } from "../../src/observe/node-monitor.js";
import { serve } from "../../src/observe/server.js";
import { available } from "../support/prerequisite.js";

export const NOW = Date.UTC(2025, 5, 1);
export const DAY = 86_400_000;

export const hasProgram = (name: string) => available(name, !spawnSync(name, ["--version"]).error);

/** A monitor of one cohort, split by site, whose clock stands at `NOW`. */
export function sampleMonitor(
  covariates = ["age", "lactate"],
  cohort = "kidney",
  declared = {},
  settings = {},
) {
  const config = parseConfig(
    JSON.stringify({
      name: "icu",
      sources: [{ topic: "labs" }],
      variables: Object.fromEntries(
        [...covariates, "outcome"].map((name, i) => [name, { from: `c${i}`, ...declared[name] }]),
      ),
      cohorts: {
        [cohort]: {
          outcome: "outcome",
          splitBy: "site",
          window: { type: "sliding", size: "90d" },
          ...settings,
        },
      },
    }),
  );
  return new NodeMonitor(config, () => NOW);
}

export const effect = (value: number, half = 0.125, q = 0.002) => ({
  ...{ value, se: half / 1.96, low: value - half, high: value + half },
  ...{ p: q / 2, q },
});

export const coefficient = (name: string, estimate: number, changes = {}) => ({
  name,
  estimate,
  scale: 0.5,
  standardized: estimate * 0.5,
  low: estimate - 0.125,
  high: estimate + 0.125,
  selected: estimate !== 0,
  selectionFrequency: estimate === 0 ? 0.25 : 1,
  missingRate: 0.25,
  effect: effect(estimate),
  ...changes,
});

export const update = (changes = {}) => ({
  cohort: "kidney",
  group: "north",
  version: 7,
  windowStart: NOW - 90 * DAY,
  windowEnd: NOW,
  final: false,
  patients: 1200,
  withOutcome: 1100,
  completeCases: 300,
  refit: "full",
  lambda: 0.02,
  intercept: 1,
  r2: 0.6,
  family: "linear",
  events: null,
  auc: null,
  concordance: null,
  pending: 0,
  validation: null,
  attrition: [],
  entered: [],
  left: [],
  warnings: [],
  coefficients: [coefficient("age", 0), coefficient("lactate", -0.5)],
  ...changes,
});

export const scores = (patients: number, events: number, changes = {}) => ({
  ...{ patients, events, auc: 0.8, brier: 0.11, calibrationSlope: 0.9, observedOverExpected: 1.25, r2: null },
  ...{ distinctPatients: patients, rows: patients, concordance: null },
  intervals: {
    auc: { low: 0.72, high: 0.84 },
    calibrationSlope: { low: 0.7, high: 1.1 },
    observedOverExpected: { low: 1.1, high: 1.42 },
  },
  ...changes,
});

export const validation = (changes = {}) => ({
  ...scores(1000, 250),
  thresholds: [],
  alerts: null,
  calibration: [
    { patients: 500, forecast: 0.1, observed: 0.1 },
    { patients: 500, forecast: 0.3, observed: 0.4 },
  ],
  subgroups: [
    { variable: "sex", level: "F", ...scores(400, 100, { auc: 0.75 }) },
    { variable: "sex", level: "M", ...scores(600, 150) },
  ],
  ...changes,
});

/** The update of a logistic model whose forecasts have been scored. */
export const riskUpdate = (changes = {}) =>
  update({ family: "logistic", r2: null, auc: 0.82, events: 275, validation: validation(), ...changes });

/** The status of the group whose last update this is. */
export const statusOf = (last, changes = {}) => ({
  cohort: last.cohort,
  group: last.group,
  patients: 1234,
  withOutcome: 1111,
  excluded: 5,
  pending: 0,
  attrition: [{ reason: "where", episodes: 5 }],
  variables: last.coefficients.map(({ name, missingRate }) => ({
    name,
    missingRate,
    recentMissingRate: missingRate,
    recentShift: null,
  })),
  update: last,
  refitAt: NOW - 90_000,
  overdueSince: null,
  ...changes,
});

/** A monitor of the one group whose last update this is. */
export function showing(last, status = {}, monitor = sampleMonitor()) {
  monitor.watch(() => [statusOf(last, status)]);
  return monitor;
}

export const stepOutput = (changes = {}) => ({
  updates: [],
  imputed: [],
  deadLetters: [],
  state: [],
  ...changes,
});

/** A monitor of hourly forecasts with alerts, where version 3 serves and version 7 is its shadow. */
export function servingMonitor(status = {}, changes = {}) {
  const config = parseConfig(
    JSON.stringify({
      name: "icu",
      sources: [{ topic: "labs" }, { topic: "deaths" }],
      variables: { age: {}, lactate: {}, died: { take: "any" } },
      cohorts: {
        kidney: {
          ...{ outcome: "died", splitBy: "site", window: { type: "sliding", size: "90d" } },
          ...{
            repeat: { every: "1h", for: "2d" },
            followUp: { to: "10h" },
            alert: { above: 0.1, quiet: "6h" },
          },
          model: { family: "logistic" },
        },
      },
    }),
  );
  const alerts = { alerts: 90, perDay: 4.5, precision: 0.2, sensitivity: 0.6, leadHours: 5 };
  const last = riskUpdate({
    rows: 30_000,
    validation: validation({ alerts }),
    shadowValidation: validation({ auc: 0.83, r2: 0.2 }),
    ...changes,
  });
  const kept = (version: number) => ({ version, id: `id${version}`, summary: null });
  const models = { rule: "version", serving: kept(3), shadow: kept(7), changes: [] };
  const silentSources = [
    { topic: "labs", from: NOW - 9 * DAY, to: NOW - 8 * DAY, holdsOutcomes: false },
    { topic: "deaths", from: NOW - DAY, to: null, holdsOutcomes: true },
  ];
  return showing(last, { models, silentSources, ...status }, new NodeMonitor(config, () => NOW));
}

/** Serves the monitor until the running test ends. */
export async function served(monitor: NodeMonitor) {
  const server = await serve(monitor, { host: "127.0.0.1", port: 0 });
  onTestFinished(server.close);
  return { ...server, text: async (path: string) => (await fetch(server.url + path)).text() };
}
