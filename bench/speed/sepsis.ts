/** Times `sprime replay` on the sepsis year against pandas and LightGBM, as whole processes, and scores both. */
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { PYTHON } from "../../test/support/python.js";
import { markdownTable } from "../accuracy/markdown.js";
import { beside, timed } from "./fit/processes.js";
import { measure, type Run, root, typical } from "./process-usage.js";

const ROUNDS = Number(process.env.ROUNDS ?? 3);
const DATA = join(root, "../shared/data/physionet2019");
const CONFIG = join(root, "../shared/configs/physionet-sepsis.yaml");
const folder = mkdtempSync(join(tmpdir(), "sprime-bench-"));
const boosted = join(folder, "boosted.parquet");

function peer(): Run {
  const { seconds, cpuSeconds, stdout } = timed([PYTHON, beside("../sepsis/boosting.py"), DATA, boosted]);
  return { wall: seconds, cpu: cpuSeconds, mib: Number(stdout) };
}

function ours(): Run {
  const sources = ["stays", "hours"].map((name) => `${name}=${join(DATA, `${name}.csv.gz`)}`);
  return measure([join(root, "dist/cli/main.js"), "replay", ...sources, "--config", CONFIG, "--out", folder]);
}

try {
  const runs = { "pandas and LightGBM": [] as Run[], sprime: [] as Run[] };
  for (let round = 0; round < ROUNDS; round++) {
    runs["pandas and LightGBM"].push(peer());
    runs.sprime.push(ours());
  }
  const forecasts = [boosted, join(folder, "forecasts.jsonl")];
  const scores = JSON.parse(timed([PYTHON, beside("../sepsis/scores.py"), DATA, ...forecasts]).stdout);
  const rows = Object.entries(runs).map(([name, own], i) => [
    name,
    `${typical(own, "wall").toFixed(1)} s`,
    `${typical(own, "cpu").toFixed(1)} s`,
    `${typical(own, "mib").toFixed(0)} MiB`,
    `${(100 * scores[i].covered).toFixed(2)}%`,
    scores[i].auc.toFixed(4),
    scores[i].observedOverExpected.toFixed(2),
    scores[i].utility.toFixed(3),
  ]);
  console.log(`${cpus().length} × ${cpus()[0]?.model}, Node ${process.version}, median of ${ROUNDS}\n`);
  const costs = ["Whole process", "Wall time", "CPU time", "Peak memory"];
  console.log(markdownTable([...costs, "Hours forecast", "AUC", "Observed over expected", "Utility"], rows));
} finally {
  rmSync(folder, { recursive: true });
}
