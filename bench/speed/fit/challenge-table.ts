import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse as parseCsv } from "csv-parse/sync";
import { parse as parseYaml } from "yaml";
import { sharedPath } from "../../../test/support/prerequisite.js";
import { sprime } from "./processes.js";

const CONFIG = sharedPath("configs/physionet-challenge.yaml");
const dataFile = (name: string) => sharedPath(`data/physionet2012/${name}`);

interface Variable {
  readonly marker?: boolean;
  readonly take?: string | string[];
  readonly transform?: "log" | "log1p";
}

/** Each column's name, and the cell for a value in its own unit. */
function summaries() {
  const variables: Record<string, Variable> = parseYaml(readFileSync(CONFIG, "utf8"), {
    maxAliasCount: -1,
  }).variables;
  return Object.entries(variables).flatMap(([name, { marker, take, transform }]) =>
    (marker ? [] : [take].flat()).map((one) => ({
      name: Array.isArray(take) ? `${name}_${one}` : name,
      cellOf(value: number | string) {
        if (typeof value === "string") return `${name}${value}`;
        return Number((transform && one !== "count" ? Math[transform](value) : value).toPrecision(6));
      },
    })),
  );
}

/** The 2012 Challenge as `sprime inspect` summarises it. Set b's outcomes are left empty, and kept apart. */
export function savedChallenge(folder: string) {
  const files = ["events.csv.gz", "events-set-b.csv.gz", "stays.csv"].map(dataFile);
  const lines = sprime(["inspect", ...files, "-c", CONFIG])
    .stdout.trim()
    .split("\n");
  const stays = new Map(
    lines.map((line) => JSON.parse(line)).map(({ patient, values }) => [patient, values]),
  );
  const outcomes: Record<string, string>[] = parseCsv(readFileSync(dataFile("outcomes.csv")), {
    columns: true,
  });
  const columns = summaries();
  const rows = outcomes.map(({ patient, set, died_in_hospital }) => {
    const values = stays.get(patient);
    const cells = columns.map(({ name, cellOf }) => (name in values ? cellOf(values[name]) : ""));
    return [...cells, set === "a" ? died_in_hospital : ""];
  });
  const [table, truth] = [join(folder, "challenge.csv"), join(folder, "died.json")];
  writeFileSync(table, `${[[...columns.map(({ name }) => name), "died"], ...rows].join("\n")}\n`);
  writeFileSync(truth, JSON.stringify(outcomes.map((row) => Number(row.died_in_hospital))));
  return { table, truth };
}
