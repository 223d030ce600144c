import { parseConfig } from "../config/load.js";
import type { Config } from "../config/schema.js";
import { BIOMARKERS, type Biomarker, OUTCOME, STORY } from "./hospital-biomarkers.js";

/** The length of a day in the live feed. */
export const FEED_DAY_MS = 10_000;

/** The configuration that reads the simulated hospital, for a day of the given length. */
export function hospitalConfig(dayMs: number): Config {
  const days = (count: number): string => `${count * dayMs}ms`;
  const variable = ({ code, unit, range, transform }: Biomarker, day: number): object => ({
    from: [code],
    ...{ unit, range, transform },
    during: [days(day), days(day + 1)],
  });
  const document = {
    name: "hospital",
    sources: [{ topic: "lab-results", format: "result", fields: { unit: "unit" } }],
    variables: {
      ...Object.fromEntries(BIOMARKERS.map((marker) => [marker.name, variable(marker, 0)])),
      [OUTCOME.name]: variable(BIOMARKERS.find(({ code }) => code === OUTCOME.code)!, OUTCOME.day),
    },
    cohorts: {
      kidney: {
        outcome: OUTCOME.name,
        window: { type: "sliding", size: days(STORY.windowDays) },
        refit: { every: days(3) },
        minPatients: 300,
      },
    },
  };
  return parseConfig(JSON.stringify(document));
}

/** Whether the outcome is due seconds after admission, as it is in no real hospital. */
export function readsLiveHospital({ variables }: Config): boolean {
  return variables.some(
    ({ name, during }) => name === OUTCOME.name && during?.[0] === OUTCOME.day * FEED_DAY_MS,
  );
}
