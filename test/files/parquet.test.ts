import { readFileSync, writeFileSync } from "node:fs";
import zlib, { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { openFile } from "../../src/files/open-file.js";
import { configOf } from "../formats/decoding.js";
import { hasPython } from "../support/python.js";
import { readPaths, saved } from "./reading.js";
import { savedByPython } from "./saved-by-python.js";

const PYARROW = `
import datetime as dt, decimal, pyarrow as pa, pyarrow.parquet as pq
D = decimal.Decimal
noon = dt.datetime(2024, 3, 1, 12, 30)
`;

async function cellsOf(path) {
  const notices = [];
  const file = await openFile(path, { onNotice: (notice) => notices.push(notice) });
  const entries = [];
  for await (const batch of file.batches) entries.push(...batch);
  return {
    entries,
    notices,
    byName: Object.fromEntries(
      file.columns.map((name, at) => [name, entries.map(({ cells }) => cells?.[at])]),
    ),
  };
}

describe.runIf(hasPython("pyarrow"))("Parquet from pyarrow", () => {
  it("gives each type its meaning, under every codec and encoding", async () => {
    const file = savedByPython(`${PYARROW}
columns = {
    "long": pa.array([2**63 - 1, 7, None]),
    "unsigned": pa.array([2**64 - 1, 7, None], pa.uint64()),
    "single": pa.array([1.2, 7.405, None], pa.float32()),
    "money": pa.array([D("-1.234"), D("25"), None], pa.decimal128(18, 3)),
    "fine": pa.array([D("0.07"), D("123456.789"), None], pa.decimal128(38, 18)),
    "number": pa.array([D(10**20 + 1), D(7), None], pa.decimal128(38, 0)),
    "day": pa.array([noon.date(), dt.date(1931, 1, 2), None]),
    "zoned": pa.array([noon, noon, None], pa.timestamp("us", "Asia/Tokyo")),
    "text": pa.array(["007", "größe", None]).dictionary_encode(),
    "flag": [True, False, None],
    "labs": [{"na": 140}, {"na": None}, None],
    "list": [[1], [], None],
    **{unit: pa.array([noon, None, noon], pa.timestamp(unit)) for unit in ["s", "ms", "us", "ns"]},
}
table = pa.table(columns)
for codec in ["none", "snappy", "gzip", "zstd", "brotli", "lz4"]:
    pq.write_table(table, codec, compression=codec, row_group_size=2)
pq.write_table(table, "plain", use_dictionary=False, store_decimal_as_integer=True)
pq.write_table(table, "pages2", data_page_version="2.0", write_page_checksum=True)
pq.write_table(table.select(["ns"]), "int96", use_deprecated_int96_timestamps=True)`);
    const local = ["2024-03-01T12:30:00.000", null, "2024-03-01T12:30:00.000"];
    writeFileSync(file("gzipped"), gzipSync(readFileSync(file("snappy"))));
    for (const name of ["none", "snappy", "gzip", "zstd", "brotli", "lz4", "plain", "pages2", "gzipped"]) {
      const { byName, notices } = await cellsOf(file(name));
      expect(byName, name).toEqual({
        long: ["9223372036854775807", 7, null],
        unsigned: ["18446744073709551615", 7, null],
        single: [1.2, 7.405, null],
        money: [-1.234, 25, null],
        fine: [0.07, 123456.789, null],
        number: ["100000000000000000001", 7, null],
        day: ["2024-03-01", "1931-01-02", null],
        zoned: ["2024-03-01T12:30:00.000Z", "2024-03-01T12:30:00.000Z", null],
        text: ["007", "größe", null],
        flag: [true, false, null],
        "labs.na": [140, null, null],
        ...{ s: local, ms: local, us: local, ns: local },
      });
      expect(notices).toEqual([expect.stringContaining("1 column of lists")]);
    }
    expect((await cellsOf(file("int96"))).byName).toEqual({ ns: local });
  });

  it("takes a time with no zone as local, a number as an identifier, and no decimal mark to heart", async () => {
    const file = savedByPython(`${PYARROW}
pq.write_table(pa.table({"patient": [7.0], "time": [noon], "creatinine": [1.234], "y": [0]}), "one")`);
    const config = configOf({ timezone: "Europe/Berlin", source: { decimal: "comma" } });
    expect((await readPaths([file("one")], config)).rows).toMatchObject([
      { patient: "7", time: "2024-03-01T11:30:00.000Z", values: { creatinine: 1.234, y: 0 } },
    ]);
  });

  it.runIf(zlib.crc32)("notices a changed value where its page has a checksum", async () => {
    const file = savedByPython(`${PYARROW}
pq.write_table(pa.table({"n": [0x0707070707]}), "one", compression="none", write_statistics=False, write_page_checksum=True)
open("changed", "wb").write(open("one", "rb").read().replace(bytes([7] * 5), bytes([8] * 5)))`);
    expect((await cellsOf(file("one"))).byName).toEqual({ n: [0x0707070707] });
    expect((await cellsOf(file("changed"))).entries).toMatchObject([{ kind: "broken" }]);
  });

  it("keeps columns in step over many pages, and loses only a damaged row group", async () => {
    const file = savedByPython(`${PYARROW}
n = range(9000)
table = pa.table({"n": n, "text": [None if i % 7 == 0 else f"text {i}" for i in n], "none": pa.nulls(9000, pa.int32())})
pq.write_table(table, "long", row_group_size=3000, data_page_size=500, write_batch_size=70, dictionary_pagesize_limit=2000)
start = pq.ParquetFile("long").metadata.row_group(1).column(1).dictionary_page_offset
content = bytearray(open("long", "rb").read())
content[start : start + 40] = bytes(40)
open("damaged", "wb").write(content)`);
    const rows = Array.from({ length: 9000 }, (_, n) => [n, n % 7 === 0 ? null : `text ${n}`, null]);
    expect((await cellsOf(file("long"))).entries.map(({ cells }) => cells)).toEqual(rows);
    const { entries } = await cellsOf(file("damaged"));
    expect(entries.map(({ cells, problem, line }) => cells ?? `${line}: ${problem.message}`)).toEqual([
      ...rows.slice(0, 3000),
      "3001: A Parquet row group is damaged, which costs 3000 rows",
      ...rows.slice(6000),
    ]);
    await expect(cellsOf(saved(readFileSync(file("long")).subarray(0, -100)))).rejects.toThrow("cut short");
  });
});
