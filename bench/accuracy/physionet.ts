import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse as parseCsv } from "csv-parse/sync";
import { parse as parseYaml } from "yaml";
import { variableSchema } from "../../src/config/sections/variable-schema.js";
import { TRANSFORMS } from "../../src/model/transforms.js";

const OUTCOME = "creatinine_day2";

function readVariable(name: string, declared: unknown, records: Record<string, string>[], asGiven: boolean) {
  const { from, levels, range = [-Infinity, Infinity], transform } = variableSchema.parse(declared);
  const forward = asGiven ? (value: number) => value : TRANSFORMS[transform].forward;
  const [low, high] = asGiven ? [-Infinity, Infinity] : range;
  const values = records.map((record) => {
    const cell = record[from?.[0] ?? name]!;
    if (levels) return levels.includes(cell) ? levels.indexOf(cell) : NaN;
    const value = cell === "" ? NaN : Number(cell);
    return value >= low && value <= high ? forward(value) : NaN;
  });
  return { column: { name, levels: levels ?? null, min: forward(low), max: forward(high) }, range, values };
}

/** The 8,000 stays, or null with a notice where they are absent. */
function readStays(folder: string, asGiven: boolean) {
  const table = join(folder, "data/physionet2012/wide.csv");
  if (!existsSync(table)) {
    console.error(`Skipping PhysioNet: there is no ${table}. Name its folder with --data.`);
    return null;
  }
  const records = parseCsv<Record<string, string>>(readFileSync(table), { columns: true });
  const config = parseYaml(readFileSync(join(folder, "configs/physionet-wide.yaml"), "utf8"));
  const variables = Object.entries(config.variables).map(([name, one]) =>
    readVariable(name, one, records, asGiven),
  );
  const covariates = variables.filter(({ column }) => column.name !== OUTCOME);
  return {
    columns: covariates.map(({ column }) => column),
    x: Float64Array.from(records.flatMap((_, i) => covariates.map(({ values }) => values[i]!))),
    y: Float64Array.from(variables.find(({ column }) => column.name === OUTCOME)!.values),
    ranges: covariates.map(({ range }) => range),
    patients: records.map(({ patient }) => patient!),
  };
}

/** Within the ranges of their configuration, and on its scales. */
export const readPhysionet = (folder: string) => readStays(folder, false);

/** With their wild values, and no logarithms. */
export const readPhysionetAsGiven = (folder: string) => readStays(folder, true);
