import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { sharedPath } from "../../support/prerequisite.js";
import { numeric } from "../cohorts.js";

const NUMBERS = ["Age", "Gender", "BUN", "Creatinine", "GCS", "HCO3", "HCT", "HR", "Na", "WBC"];

export const STAY_COLUMNS = [
  ...NUMBERS.map(numeric),
  { name: "ICUType", levels: ["1", "2", "3", "4"], min: 0, max: 3 },
];

const read = (name: string) =>
  parse(readFileSync(sharedPath(`data/physionet2012/${name}.csv`)), { columns: true });

/** PhysioNet's set a, where it has no gaps in these columns. r-answers.R makes the same table. */
export function readStays() {
  const deaths = new Map(read("outcomes").map((row) => [row.patient, Number(row.died_in_hospital)]));
  return read("wide")
    .filter((row) => row.set === "a" && [...NUMBERS, "los_days"].every((name) => row[name] !== ""))
    .map((row, i) => ({
      x: [...NUMBERS.map((name) => Number(row[name])), row.ICUType - 1],
      died: deaths.get(row.patient),
      days: Number(row.los_days),
      untied: Number(row.los_days) + (i + 1) / 1e4,
      ending: (i + 1) % 5 === 0 ? 0 : 2 - deaths.get(row.patient),
    }));
}
