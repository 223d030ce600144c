import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { readTable } from "../../src/files/table.js";
import { sprime } from "../support/cli.js";
import { hasPython } from "../support/python.js";
import { folderOf, saved } from "./reading.js";
import { savedByPython } from "./saved-by-python.js";

const csv = (patient: string) => `patient,x\n${patient},1\n`;
const patientsIn = async (path: string) => (await readTable(path)).rows.map(([patient]) => patient);

describe.runIf(hasPython("pyarrow"))("a Delta Lake table", () => {
  const add = (path: string, site: string, more = {}) => ({
    add: { path, partitionValues: { site }, ...more },
  });

  function deltaTable() {
    const file = savedByPython(`
import pyarrow as pa, pyarrow.parquet as pq
os.makedirs("_delta_log")
for path, patients in [("site=A 1/z", "ab"), ("site=A 1/y", "a"), ("site=B/x", "c"), ("site=B/orphan", "d")]:
    os.makedirs(os.path.dirname(path), exist_ok=True)
    pq.write_table(pa.table({"patient": list(patients)}), path + ".parquet")`);
    const logOf = (version: number) => file(`_delta_log/${String(version).padStart(20, "0")}.json`);
    const commit = (version: number, ...actions: object[]) =>
      writeFileSync(logOf(version), actions.map((action) => JSON.stringify(action)).join("\n"));
    commit(0, add("site=A%201/z.parquet", "A 1"), add("site=B/x.parquet", "B"));
    commit(1, add("site=A%201/y.parquet", "A 1"), { remove: { path: "site=A%201/z.parquet" } });
    return { file, commit, logOf };
  }

  it("is read as its log says, with its partition columns", async () => {
    const { file } = deltaTable();
    expect(await readTable(file(""))).toMatchObject({
      columns: ["patient", "site"],
      rows: [
        ["c", "B"],
        ["a", "A 1"],
      ],
      notices: [],
    });
    expect(await patientsIn(file("site=B"))).toEqual(["c"]);
    const { notices } = await readTable(file("site=A 1/z.parquet"));
    expect(notices).toEqual([expect.stringContaining("no longer part of its Delta Lake table")]);
  });

  it("is refused by name where the files alone do not give its rows", async () => {
    const { file, commit, logOf } = deltaTable();
    for (const [action, cause] of [
      [add("site=B/x.parquet", "B", { deletionVector: { cardinality: 1 } }), "deletion vectors"],
      [{ metaData: { configuration: { "delta.columnMapping.mode": "name" } } }, "column mapping"],
      [{ protocol: { readerFeatures: ["somethingNew"] } }, "features"],
      [add("../elsewhere.parquet", "B"), "not in its folder"],
      [{ add: 1 }, "damaged"],
    ]) {
      commit(2, action);
      await expect(readTable(file(""))).rejects.toThrow(new RegExp(`Delta Lake table.*${cause}`));
    }
    rmSync(logOf(0));
    await expect(readTable(file(""))).rejects.toThrow(/Delta Lake table.*first version/);
  });
});

it.each([
  ["Iceberg", "metadata/v1.metadata.json", ""],
  ["Iceberg", "metadata/00001-3f.metadata.json", "/data"],
  ["Hudi", ".hoodie/hoodie.properties", ""],
])("refuses a table of %s by name", async (format, marker, below) => {
  const folder = folderOf({ [marker]: "{}", "data/part-0.csv": csv("a") });
  await expect(readTable(folder + below)).rejects.toThrow(format);
});

it("passes over what jobs left unfinished or replaced, with a note", async () => {
  const folder = folderOf({
    "part-0-tid-2-a.csv": csv("a"),
    "_site=1/part-0.csv": csv("b"),
    "_temporary/0/part-1.csv": csv("c"),
    "+tmp/part-2.csv": csv("d"),
    "part-3.csv._COPYING_": csv("e"),
    "part-0-tid-1-a.csv": csv("f"),
    "part-0-tid-3-a.csv": csv("g"),
    _committed_2: JSON.stringify({ added: ["part-0-tid-2-a.csv"], removed: ["part-0-tid-1-a.csv"] }),
    _started_2: "",
    _started_3: "",
  });
  expect((await patientsIn(folder)).sort()).toEqual(["a", "b"]);
  expect((await readTable(folder)).notices).toEqual([expect.stringContaining("_temporary")]);
});

describe("a folder of one file for each patient", () => {
  const folderWith = (name: (k: number) => string, header: string, row: (k: number, i: number) => number[]) =>
    folderOf(
      Object.fromEntries(
        Array.from({ length: 12 }, (_, k) => {
          const lines = Array.from({ length: 8 }, (_, i) => [...row(k, i), (k * 7 + i * i) % 11].join());
          return [name(k), [`${header},y`, ...lines].join("\n")];
        }),
      ),
    );
  const pulse = (k: number, i: number) => 70 + ((k * 5 + i * 3) % 13);
  const warningsOf = (...args: string[]) =>
    JSON.parse(sprime(["fit", ...args, "--outcome", "y", "--json"]).stdout).warnings.filter((warning) =>
      warning.startsWith("repeated"),
    );

  it.each([
    ["age", (k) => 40 + k],
    ["hour", (_, i) => i],
  ])("is known by its column %s, and --id filename names the patients", (column, value) => {
    const folder = folderWith(
      (k) => `${500 + k}.psv`,
      `${column},pulse`,
      (k, i) => [value(k, i), pulse(k, i)],
    );
    expect(warningsOf(folder)).toEqual([expect.stringMatching(/same people.*--id filename/)]);
    const predictions = saved("");
    expect(warningsOf(folder, "--id", "filename", "--predictions", predictions)).toEqual([
      expect.stringMatching(/^repeated-id: 84 /),
    ]);
    expect(readFileSync(predictions, "utf8")).toMatch(/^filename,prediction\n500,/);
  });

  it("is not a folder of one file for each site", () => {
    const folder = folderWith(
      (k) => `site-${k}.csv`,
      "beds,age",
      (k, i) => [100 * (k % 3), pulse(k, i)],
    );
    expect(warningsOf(folder)).toEqual([]);
  });
});

it.each([
  ["Stata", "<stata_dta><header><release>118"],
  ["Stata", "r\x02\x01\0\x03\0x\0\0\0"],
  ["SPSS", "$FL2@(#) IBM SPSS STATISTICS"],
  ["SAS data set", `${"\0".repeat(12)}\xc2\xea\x81\x60\xb3\x14`],
  ["SAS transport", "HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!"],
  ["ARFF", `${"% A note\n".repeat(900)}\n@RELATION renal\n@data\n1,2\n`],
  ["R data", "X\n\0\0\0\x03\0\x04"],
  ["Feather", "ARROW1\0\0"],
])("names the format of a file of %s, whatever it is called", async (format, opening) => {
  await expect(readTable(saved(Buffer.from(opening, "latin1")))).rejects.toThrow(
    new RegExp(`${format}.*Save it as CSV`),
  );
});
