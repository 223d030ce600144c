import { describe, expect, it } from "vitest";
import { loadConfig } from "../../src/config/load.js";
import { readMessages } from "../../src/files/read-messages.js";
import { listInputs } from "../../src/files/sources/inputs.js";
import { hasSharedData, sharedPath } from "../support/prerequisite.js";
import { hasPython, python } from "../support/python.js";
import { readPaths, saved } from "./reading.js";
import { savedByPython } from "./saved-by-python.js";

/** What omop-synthea.yaml asks, worked out from the CSV files. Results at one time are in the file's order. */
const OMOP_BY_PANDAS = `
import json, sys, pandas as pd

def table(name, code=None, time=None):
    rows = pd.read_csv(f"{sys.argv[1]}/{name}.csv.gz", dtype=str)
    if time: rows["time"] = pd.to_datetime(rows[f"{time}_datetime"])
    if code: rows["concept"], rows["source"] = rows[f"{code}_concept_id"], rows[f"{code}_source_value"]
    return rows

def coded(rows, code):
    return rows[rows.concept.str.fullmatch(code) | rows.source.str.fullmatch(code)].sort_values("time", kind="stable")

measured = table("MEASUREMENT", "measurement", "measurement").astype({"value_as_number": float})
conditions = table("CONDITION_OCCURRENCE", "condition", "condition_start")
visits = table("VISIT_OCCURRENCE", "visit", "visit_start")
numbers = {
    "creatinine": (coded(measured, "38483-4"), "first", 1e4 / 113.12),
    "haemoglobin": (coded(measured, "718-7"), "last", 10),
    "weight": (coded(measured, "3025315"), "mean", 1),
    "systolic": (coded(measured, "3004249"), "max", 1),
}
events = {
    "anaemia": (coded(conditions, "439777"), 1),
    "viral_sinusitis": (coded(conditions, "444814.*"), 1),
    "paracetamol": (coded(table("DRUG_EXPOSURE", "drug", "drug_exposure_start"), "1127433"), None),
    "colonoscopies": (coded(table("PROCEDURE_OCCURRENCE", "procedure", "procedure"), "4249893"), None),
    "admissions": (visits[visits.concept == "9201"], None),
    "death": (table("DEATH", time="death"), 1),
}
people = table("PERSON").set_index("person_id")
start = pd.concat(rows for rows, *_ in [*numbers.values(), *events.values()]).groupby("person_id").time.min()
out = pd.DataFrame({"age": (start - pd.to_datetime(people.birth_datetime)).dt.days / 365.25, "sex": people.gender_source_value})
for name, (rows, take, factor) in numbers.items():
    out[name] = rows.groupby("person_id").value_as_number.agg(take) * factor
for name, (rows, most) in events.items():
    out[name] = rows.groupby("person_id").size().reindex(out.index, fill_value=0).clip(upper=most)
print(json.dumps({person: [f"{start[person]:%Y-%m-%dT%H:%M:%S}.000Z", row.dropna().to_dict()] for person, row in out.iterrows()}))`;

describe.runIf(hasSharedData() && ["pandas", "pyarrow", "openpyxl"].every(hasPython))("public data", () => {
  it("gives from OMOP's CSV and Parquet folders what pandas works out, in every cell", async () => {
    const config = loadConfig(sharedPath("configs/omop-synthea.yaml"));
    const expected = python(OMOP_BY_PANDAS, [sharedPath("data/omop-synthea/csv")]);
    expect(Object.keys(expected)).toHaveLength(28);
    for (const [, values] of Object.values(expected)) {
      for (const [name, value] of Object.entries(values)) {
        if (typeof value === "number") values[name] = expect.closeTo(value, name === "age" ? 2 : 6);
      }
    }
    for (const kind of ["csv", "parquet"]) {
      const { rows, letters, rejected, notices } = await readPaths(
        [sharedPath(`data/omop-synthea/${kind}`)],
        config,
      );
      expect(Object.fromEntries(rows.map(({ patient, time, values }) => [patient, [time, values]]))).toEqual(
        expected,
      );
      expect([rows.length, letters, rejected]).toEqual([28, [], []]);
      expect(notices).toEqual([expect.stringMatching(/no OMOP table.*cdm_source/i)]);
    }
  });

  it("sends OMOP's Parquet files as messages that give the same rows", async () => {
    const config = loadConfig(sharedPath("configs/omop-synthea.yaml"));
    const paths = ["person", "death", "visit_occurrence", "drug_exposure"].map((table) =>
      sharedPath(`data/omop-synthea/parquet/${table}.parquet`),
    );
    const inputs = listInputs(paths, config, config.sources[0], expect.fail);
    const sent = [];
    for await (const { messages } of readMessages(inputs, config, {
      onNotice: expect.fail,
      onDeadLetter: expect.fail,
    })) {
      sent.push(...messages.map(({ value }) => value));
    }
    const { rows } = await readPaths([saved(sent.join("\n"), "topic.jsonl")], config);
    expect(rows.filter(({ values }) => values.death === 1)).toHaveLength(3);
    expect(rows).toEqual((await readPaths(paths, config)).rows);
  });

  it("gives the rows of wide.csv when pyarrow and openpyxl have saved it", async () => {
    const csv = sharedPath("data/physionet2012/wide.csv");
    const file = savedByPython(
      `
import openpyxl, pyarrow.csv, pyarrow.parquet
table = pyarrow.csv.read_csv(sys.argv[1])
pyarrow.parquet.write_table(table, "wide.parquet", row_group_size=3000)
book = openpyxl.Workbook(write_only=True)
sheet = book.create_sheet()
sheet.append(table.column_names)
for row in table.to_pylist():
    sheet.append(list({**row, "admitted_at": row["admitted_at"].replace(tzinfo=None)}.values()))
book.save("wide.xlsx")`,
      [csv],
    );
    const config = loadConfig(sharedPath("configs/physionet-wide.yaml"));
    const textOf = async (path) => {
      const { rows, rejected, letters } = await readPaths([path], config);
      return [...rows, ...rejected, ...letters].map((item) => JSON.stringify(item));
    };
    const expected = await textOf(csv);
    expect(expected.length).toBeGreaterThanOrEqual(8000);
    for (const name of ["wide.parquet", "wide.xlsx"]) expect(await textOf(file(name))).toEqual(expected);
  }, 120_000);
});
