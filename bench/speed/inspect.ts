/** Times `sprime inspect` against csv-parse alone on PhysioNet's events, and `sprime replay` against `inspect`. */
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { measure, type Run, root, typical } from "./process-usage.js";

const ROUNDS = 3;
const [
  events = join(root, "../shared/data/physionet2012/events.csv.gz"),
  config = join(root, "../shared/configs/physionet-events.yaml"),
] = process.argv.slice(2);
if (!existsSync(events)) throw new Error("Usage: npm run bench:inspect -- EVENTS.csv.gz CONFIG.yaml");

/** csv-parse at its quickest: rows as arrays, counted and dropped. */
const CSV_PARSE = `
  let rows = 0;
  require("node:fs").createReadStream(process.argv[1])
    .pipe(require("node:zlib").createGunzip())
    .pipe(require("csv-parse").parse())
    .on("data", () => rows++);`;

const cli = join(root, "dist/cli/main.js");
const peer: Run[] = [];
const ours: Run[] = [];
const replay: Run[] = [];
const out = mkdtempSync(join(tmpdir(), "sprime-bench-"));
for (let round = 0; round < ROUNDS; round++) {
  peer.push(measure(["--input-type=commonjs", "-e", CSV_PARSE, events]));
  ours.push(measure([cli, "inspect", events, "--config", config]));
  replay.push(measure([cli, "replay", events, "--config", config, "--out", out]));
}
rmSync(out, { recursive: true });

console.log(
  `${cpus().length} × ${cpus()[0]?.model}, Node ${process.version}, load ${loadavg()[0]!.toFixed(1)}\n`,
);
console.log("| Whole process | Runs | Wall time | CPU time | Peak memory |\n| --- | --- | --- | --- | --- |");
for (const [name, runs] of Object.entries({ "csv-parse alone": peer, inspect: ours, replay })) {
  const [wall, cpu] = [typical(runs, "wall").toFixed(1), typical(runs, "cpu").toFixed(1)];
  console.log(`| ${name} | ${runs.length} | ${wall} s | ${cpu} s | ${typical(runs, "mib").toFixed(0)} MiB |`);
}
const ratio = (key: keyof Run) => (typical(ours, key) / typical(peer, key)).toFixed(2);
console.log(
  `\nBy medians, inspect takes ${ratio("wall")}× csv-parse's wall time and ${ratio("cpu")}× its CPU time.`,
);
console.log(
  `replay takes ${(typical(replay, "wall") / typical(ours, "wall")).toFixed(2)}× inspect's wall time.`,
);
