import { parseConfig } from "../config/load.js";
import type { Config } from "../config/schema.js";
import { BIOMARKERS, type Biomarker, OUTCOME, SEX, STORY } from "./hospital-biomarkers.js";
import { DEATH } from "./hospital-fate.js";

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

/** Reads the hospital's lab results alone, for a day of the given length. */
export function hospitalConfig(dayMs: number): Config {
  return parseConfig(JSON.stringify(labsDocument((count) => `${count * dayMs}ms`)));
}

/** Also follows patients from each admission, and forecasts who will die. */
export function demoConfig(): Config {
  const days = (count: number): string => `${count}d`;
  const labs = labsDocument(days);
  const lookBack = { take: "count", scope: "patient", during: [days(-DEATH.lookBackDays), days(0)] };
  const variables = {
    ...labs.variables,
    admission: { marker: true },
    death: { marker: true },
    sex: { from: [SEX.code], levels: SEX.levels },
    earlier_stays: { from: ["admission"], marker: true, ...lookBack },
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
  const cohorts = { mortality, ...labs.cohorts };
  return parseConfig(JSON.stringify({ ...labs, anchor: "admission", variables, cohorts }));
}

/** Whether the outcome is due seconds after admission, as it is in no real hospital. */
export function readsLiveHospital({ variables }: Config): boolean {
  return variables.some(
    ({ name, during }) => name === OUTCOME.name && during?.[0] === OUTCOME.day * FEED_DAY_MS,
  );
}
