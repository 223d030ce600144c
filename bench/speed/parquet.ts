/** Times `sprime inspect` on the same rows as gzipped CSV and as Parquet, and on ten times the rows for its memory. */
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { PYTHON } from "../../test/support/python.js";
import { measure, type Run, root, typical } from "./process-usage.js";

const ROUNDS = Number(process.env.ROUNDS ?? 3);
const [
  events = join(root, "../shared/data/physionet2012/events.csv.gz"),
  config = join(root, "../shared/configs/physionet-events.yaml"),
] = process.argv.slice(2);
if (!existsSync(events)) throw new Error("Usage: tsx bench/speed/parquet.ts EVENTS.csv.gz CONFIG.yaml");

/** pyarrow's defaults. The nine further copies have codes that no variable names, so the patients need no more. */
const WRITE_PARQUET = `
import sys, pyarrow as pa, pyarrow.compute as pc, pyarrow.csv, pyarrow.parquet as pq
events, folder = sys.argv[1:]
table = pa.csv.read_csv(events)
for codec in ["snappy", "gzip", "zstd"]:
    pq.write_table(table, f"{folder}/{codec}.parquet", compression=codec)
unnamed = table.set_column(table.column_names.index("code"), "code", pc.binary_join_element_wise("other", table["code"], " "))
pq.write_table(pa.concat_tables([table] + 9 * [unnamed]), f"{folder}/tenfold.parquet")
print(table.num_rows)`;

const folder = mkdtempSync(join(tmpdir(), "sprime-bench-"));
const inspect = (path: string) =>
  measure([join(root, "dist/cli/main.js"), "inspect", path, "--config", config]);
const files = {
  "CSV, gzip": events,
  "Parquet, Snappy": join(folder, "snappy.parquet"),
  "Parquet, gzip": join(folder, "gzip.parquet"),
  "Parquet, zstd": join(folder, "zstd.parquet"),
};
const runs: Record<string, Run[]> = {};
let rows: number;
try {
  rows = Number(execFileSync(PYTHON, ["-c", WRITE_PARQUET, events, folder]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, path] of Object.entries(files)) runs[name] = [...(runs[name] ?? []), inspect(path)];
  }
  runs["Parquet, Snappy, ten times the rows"] = [inspect(join(folder, "tenfold.parquet"))];
} finally {
  rmSync(folder, { recursive: true });
}

console.log(
  `${cpus().length} × ${cpus()[0]?.model}, Node ${process.version}, load ${loadavg()[0]!.toFixed(1)}, ${rows} rows\n`,
);
console.log("| `inspect` on | Runs | Wall time | CPU time | CPU time over CSV's | Peak memory |");
console.log("| --- | --- | --- | --- | --- | --- |");
for (const [name, own] of Object.entries(runs)) {
  const [wall, cpu] = [typical(own, "wall"), typical(own, "cpu")];
  const ratio = (cpu / typical(runs["CSV, gzip"]!, "cpu")).toFixed(2);
  console.log(
    `| ${name} | ${own.length} | ${wall.toFixed(1)} s | ${cpu.toFixed(1)} s | ${ratio} | ${typical(own, "mib").toFixed(0)} MiB |`,
  );
}
