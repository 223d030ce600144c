import { describe, expect, it } from "vitest";
import { readTable } from "../../src/files/table.js";
import { hasPython } from "../support/python.js";
import { savedByPython } from "./saved-by-python.js";

const PYARROW = "import datetime as dt, json, pyarrow as pa, pyarrow.parquet as pq";

describe.runIf(hasPython("pyarrow"))("Parquet", () => {
  it("gives a duration of any unit in days, and says so", async () => {
    const file = savedByPython(`${PYARROW}
stay = [dt.timedelta(days=2, hours=12)]
columns = {unit: pa.array(stay, pa.duration(unit)) for unit in ["s", "ms", "us", "ns"]}
pq.write_table(pa.table({"count": [7], **columns, "visit": [{"stay": stay[0]}]}), "arrow")
schema = {"fields": [{"name": "stay", "type": "interval day to second"}]}
with pq.ParquetWriter("spark", pa.schema({"stay": pa.int64()}), store_schema=False) as writer:
    writer.write_table(pa.table({"stay": [216_000_000_000]}))
    writer.add_key_value_metadata({"org.apache.spark.sql.parquet.row.metadata": json.dumps(schema)})`);
    expect(await readTable(file("arrow"))).toMatchObject({
      rows: [[7, 2.5, 2.5, 2.5, 2.5, 2.5]],
      notices: [expect.stringContaining("durations in s, ms, us, ns, visit.stay are read as days")],
    });
    expect((await readTable(file("spark"))).rows).toEqual([[2.5]]);
  });

  it("says in which zone it reads INT96, once for a folder", async () => {
    const file = savedByPython(`${PYARROW}
for name in ["1.parquet", "2.parquet"]:
    pq.write_table(pa.table({"seen": [dt.datetime(2024, 3, 1, 10)]}), name, use_deprecated_int96_timestamps=True)`);
    const { rows, notices } = await readTable(file(""));
    expect(rows[1]).toEqual(["2024-03-01T10:00:00.000"]);
    expect(notices).toEqual([expect.stringMatching(/INT96 times in seen have no zone.*local times/)]);
  });
});
