import { symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { openFile } from "../../src/files/open-file.js";
import { configOf } from "../formats/decoding.js";
import { folderOf, readPaths } from "./reading.js";

const row = (patient, value) => `patient,time,creatinine,y\n${patient},2024-03-01,${value},\n`;
const valuesOf = ({ rows }) => Object.fromEntries(rows.map(({ patient, values }) => [patient, values]));

describe("a folder", () => {
  it("stands for its files and those below it, in the order of their numbers", async () => {
    const folder = folderOf({
      "part-10.csv": row("a", 2),
      "part-9.csv": row("a", 1),
      "older/part-1.csv": row("b", 3),
      ".part-9.csv.crc": "\0\0",
      _SUCCESS: "",
      "README.md": "# Labs",
      "out/imputed.jsonl": '{"patient":"c","time":"2024-03-01"}',
      "out/dead-letters.jsonl": "",
    });
    symlinkSync(folder, `${folder}/older/loop`);
    const result = await readPaths([folder], configOf());
    expect([valuesOf(result), result.letters]).toEqual([{ a: { creatinine: 2 }, b: { creatinine: 3 } }, []]);
    expect(result.notices).toEqual([`Passed over, as no data: ${folder}/README.md, ${folder}/out`]);
  });

  it("loses only a file that cannot be read, and says so", async () => {
    const folder = folderOf({
      "a.csv": "who,when\na,2024-03-01\n",
      "b.csv": row("b", 1),
      "SOURCE.txt": "From the laboratory",
    });
    const result = await readPaths([folder], configOf());
    expect(valuesOf(result)).toEqual({ b: { creatinine: 1 } });
    expect(result.letters).toMatchObject([
      { message: expect.stringContaining('no column "patient"'), source: { file: `${folder}/a.csv` } },
    ]);
    expect(result.notices.join()).toMatch(/SOURCE\.txt.*a\.csv has no column/);
  });

  it("is one table where its files have the same columns", async () => {
    const cellsIn = async (files) => {
      const cells = [];
      for await (const batch of (await openFile(folderOf(files))).batches)
        cells.push(...batch.map((entry) => entry.cells));
      return cells;
    };
    expect(await cellsIn({ "1.csv": "x,y\n1,2\n", "2.csv": "Y;X\n4;3\n", "notes.txt": "Two parts" })).toEqual(
      [
        ["1", "2"],
        ["3", "4"],
      ],
    );
    await expect(cellsIn({ "1.csv": "x,y\n1,2\n", "2.csv": "x,z\n3,4\n" })).rejects.toThrow("not one table");
  });
});

describe("with several sources", () => {
  const config = configOf({ sources: [{ topic: "stays" }, { topic: "lab-results", format: "result" }] });
  const files = {
    "stays.csv": row("a", 1),
    "LAB_RESULTS_2024.csv": "patient,time,code,value\na,2024-03-01,y,5\n",
    "items.csv": "code,label\ny,Yield\n",
  };

  it("a file's name picks its source, and a dictionary beside them is passed over", async () => {
    const folder = folderOf(files);
    for (const paths of [[folder], Object.keys(files).map((name) => `${folder}/${name}`)]) {
      const result = await readPaths(paths, config);
      expect([valuesOf(result), result.letters]).toEqual([{ a: { creatinine: 1, y: 5 } }, []]);
      expect(result.notices.join()).toMatch(/Passed over.*items\.csv/);
    }
  });

  it("a source that the user names comes first", async () => {
    const path = `${folderOf({ "lab-results.csv": row("a", 1) })}/lab-results.csv`;
    expect(valuesOf(await readPaths([`stays=${path}`], config))).toEqual({ a: { creatinine: 1 } });
    expect(valuesOf(await readPaths([path], config, "stays"))).toEqual({ a: { creatinine: 1 } });
  });
});

describe("OMOP files", () => {
  const config = configOf({ source: { format: "omop" } });
  const measurement = (person) =>
    `PERSON_ID;MEASUREMENT_SOURCE_VALUE;MEASUREMENT_DATE;VALUE_AS_NUMBER\n${person};2160-0;13.03.2024;1,25\n`;

  it("are tables by their whole name or their folder's, and the others are named", async () => {
    const folder = folderOf({
      "Measurement.csv": measurement(1),
      "measurement/part-0.csv": measurement(2),
      "measurement_old.csv": measurement(3),
      "VISIT_DETAIL.csv": "person_id\n4\n",
    });
    const result = await readPaths([folder], config);
    expect(valuesOf(result)).toEqual({ 1: { creatinine: 1.25 }, 2: { creatinine: 1.25 } });
    expect(result.notices).toEqual([
      expect.stringMatching(/no OMOP table.*VISIT_DETAIL.csv.*measurement_old.csv/),
    ]);
  });

  it("must have the columns of their table", async () => {
    const path = `${folderOf({ "death.csv": measurement(1) })}/death.csv`;
    await expect(readPaths([path], config)).rejects.toThrow("no column death_datetime or death_date");
  });
});
