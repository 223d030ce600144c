import { fileURLToPath } from "node:url";
import { paperCohort } from "../../src/simulate/paper-cohort.js";
import { type Cohort, rowOf } from "../accuracy/cohort.js";
import { readPhysionet } from "../accuracy/physionet.js";

export const SHARED = fileURLToPath(new URL("../../../shared", import.meta.url));

/** All of PhysioNet, or so many patients of the paper's Scenario 3 with gaps in 90% of them. */
export function cohortNamed(name: "physionet" | number, p = 30): Cohort {
  const cohort = name === "physionet" ? readPhysionet(SHARED) : paperCohort({ n: name, p, missing: 90 }, 1);
  if (!cohort) process.exit(1);
  return cohort;
}

/** With an indicator for each level but the first, and the outcome last. */
export function csvOf(cohort: Cohort) {
  const termsOf = (j: number) => cohort.columns[j]!.levels?.map((_, level) => level).slice(1) ?? [null];
  const header = cohort.columns.flatMap(({ name }, j) => termsOf(j).map((level) => name + (level ?? "")));
  const cell = (value: number, level: number | null) =>
    Number.isNaN(value) ? "" : level === null ? value.toFixed(5) : Number(value === level);
  const lines = Array.from(cohort.y, (outcome, i) => [
    ...[...rowOf(cohort, i)].flatMap((value, j) => termsOf(j).map((level) => cell(value, level))),
    cell(outcome, null),
  ]);
  return `${[[...header, "y"], ...lines].join("\n")}\n`;
}
