import { parseConfig } from "../config/load.js";
import type { Config } from "../config/schema.js";
import { BIOMARKERS, type Biomarker, OUTCOME, SEX, STORY } from "./hospital-biomarkers.js";
import { DEATH } from "./hospital-fate.js";
import { MONITORING, VITAL_SIGNS } from "./hospital-vital-signs.js";

/** The length of a day in the live feed. */
export const FEED_DAY_MS = 10_000;
const NAMES = BIOMARKERS.map(({ name }) => name);

interface HospitalDocument {
  readonly variables: object;
  readonly cohorts: object;
}

function labsDocument(days: (count: number) => string): HospitalDocument & Record<string, unknown> {
  const variable = ({ code, unit, range, transform }: Biomarker, day: number): object => ({
    from: [code],
    ...{ unit, range, transform },
    during: [days(day), days(day + 1)],
  });
  return {
    name: "hospital",
    sources: [{ topic: "lab-results", format: "result", fields: { unit: "unit" } }],
    variables: {
      ...Object.fromEntries(BIOMARKERS.map((marker) => [marker.name, variable(marker, 0)])),
      [OUTCOME.name]: variable(BIOMARKERS.find(({ code }) => code === OUTCOME.code)!, OUTCOME.day),
    },
    cohorts: {
      kidney: {
        outcome: OUTCOME.name,
        covariates: NAMES,
        window: { type: "sliding", size: days(STORY.windowDays) },
        refit: { every: days(7) },
        minPatients: 300,
      },
    },
  };
}

/** A configuration that reads only the hospital's lab results, for a day of the given length. */
export function hospitalConfig(dayMs: number): Config {
  return parseConfig(JSON.stringify(labsDocument((count) => `${count * dayMs}ms`)));
}

/** An early warning of sepsis, from each vital sign's last value and its change over a day. */
function sepsisDocument(): HospitalDocument {
  const signs = VITAL_SIGNS.map(({ name, code }) => [
    name,
    { from: [code], take: ["last", "change"], recent: "1d" },
  ]);
  const sepsis = {
    outcome: "sepsis",
    covariates: VITAL_SIGNS.flatMap(({ name }) => [`${name}_last`, `${name}_change`]),
    where: { monitored: { min: 1 } },
    repeat: { every: `${MONITORING.everyHours}h`, for: `${MONITORING.days}d` },
    followUp: { to: `${MONITORING.warningHours}h`, until: ["death"] },
    alert: { above: 0.15, quiet: `${MONITORING.warningHours}h` },
    window: { type: "sliding", size: "90d" },
    refit: { every: "10d" },
    minPatients: 150,
  };
  const markers = { monitored: { marker: true }, sepsis: { marker: true } };
  return { variables: { ...markers, ...Object.fromEntries(signs) }, cohorts: { sepsis } };
}

/**
 * The demo's configuration. Besides the lab cohort, it follows patients from each admission, to forecast
 * death and to warn of sepsis.
 */
export function demoConfig(): Config {
  const days = (count: number): string => `${count}d`;
  const labs = labsDocument(days);
  const lookBack = { take: "count", scope: "patient", during: [days(-DEATH.lookBackDays), days(0)] };
  const warning = sepsisDocument();
  const variables = {
    ...labs.variables,
    admission: { marker: true },
    death: { marker: true },
    sex: { from: [SEX.code], levels: SEX.levels },
    earlier_stays: { from: ["admission"], marker: true, ...lookBack },
    ...warning.variables,
  };
  const mortality = {
    outcome: "death",
    covariates: [...NAMES, "sex", "earlier_stays"],
    followUp: { from: days(DEATH.fromDay), to: days(DEATH.toDay) },
    validateBy: ["sex"],
    window: { type: "sliding", size: days(90) },
    refit: { every: days(10) },
    minPatients: 300,
  };
  const cohorts = { mortality, ...labs.cohorts, ...warning.cohorts };
  return parseConfig(JSON.stringify({ ...labs, anchor: "admission", variables, cohorts }));
}

/**
 * Whether a configuration is for the live simulated feed: its outcome is due seconds after admission, as in
 * no real hospital.
 */
export function readsLiveHospital({ variables }: Config): boolean {
  return variables.some(
    ({ name, during }) => name === OUTCOME.name && during?.[0] === OUTCOME.day * FEED_DAY_MS,
  );
}
