import { rowOf } from "../../../bench/accuracy/cohort.js";
import { SCENARIOS, simulate } from "../../../bench/accuracy/gap-scenarios.js";
import { numeric } from "../cohorts.js";

export { FAMILIES } from "../../../bench/accuracy/gap-scenarios.js";

/** marker, other, age, male and noise, with no gaps. */
export const completeStudy = (family, rows, seed = 1, rowsAPatient = 1) =>
  simulate({ ...SCENARIOS.sicker, rowsAPatient, gaps: () => [] }, family, rows, seed);

/** `alter` gives each row anew, with a value for each of the `added` columns at its end. */
export const altered = (study, alter, added = []) => ({
  ...study,
  columns: [...study.columns, ...added.map((column) => (column.name ? column : numeric(column)))],
  x: Float64Array.from([...study.y].flatMap((y, i) => alter([...rowOf(study, i)], i, y))),
});

export const WARD = { name: "ward", levels: ["a", "b", "c"], min: 0, max: 2 };

/** Levels, units far from 1, a wild value, tied times and competing events. */
export function studyForR(family, rowsAPatient) {
  const study = altered(
    completeStudy(family, 240, 7, rowsAPatient),
    (x, i) => [...x.with(2, 60 + 15 * x[2]).with(4, i === 9 ? 40 : x[4] / 100), (i * i + (i >> 2)) % 3],
    [WARD],
  );
  if (family !== "cox") return study;
  const durations = study.durations.map((time) => Math.floor(12 * time));
  return { ...study, durations, y: study.y.map((y, i) => (i % 11 === 0 ? 2 : y)) };
}
