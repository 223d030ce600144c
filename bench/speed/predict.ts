/** Times `sprime predict` against pandas with a fitted IterativeImputer and logistic regression, as whole processes. */
import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { PYTHON } from "../../test/support/python.js";
import { markdownTable } from "../accuracy/markdown.js";
import { PATIENTS, savedCohort } from "./fit/cohorts.js";
import { beside, sprime, timed } from "./fit/processes.js";
import { measure, type Run, root, typical } from "./process-usage.js";

const ROWS = Number(process.env.ROWS ?? 1_000_000);
const ROUNDS = Number(process.env.ROUNDS ?? 3);
const folder = mkdtempSync(join(tmpdir(), "sprime-bench-"));

/** The fitted table's rows, over and over. Neither program keeps anything from one row for a later one. */
function repeated(table: string, rows: number) {
  const [header, ...lines] = readFileSync(table, "utf8").trimEnd().split("\n");
  const file = join(folder, `${rows}.csv`);
  writeFileSync(file, `${header}\n`);
  for (let left = rows; left > 0; left -= PATIENTS)
    appendFileSync(file, `${lines.slice(0, left).join("\n")}\n`);
  return file;
}

const peer = (mode: string, table: string) =>
  timed([PYTHON, beside("../predict.py"), mode, table, join(folder, "model.pickle")]);
const ours = (table: string) =>
  measure([join(root, "dist/cli/main.js"), "predict", table, "--model", join(folder, "model.json")]);

const runs: Record<string, Run[]> = { pandas: [], sprime: [], "sprime, a tenth of the rows": [] };
try {
  const fitted = savedCohort("logistic", folder);
  sprime(["fit", fitted, "--outcome", "y", "--family", "logistic", "--out", folder]);
  peer("fit", fitted);
  const [all, tenth] = [repeated(fitted, ROWS), repeated(fitted, ROWS / 10)];
  for (let round = 0; round < ROUNDS; round++) {
    const { seconds, cpuSeconds, stdout } = peer("predict", all);
    runs.pandas!.push({ wall: seconds, cpu: cpuSeconds, mib: Number(stdout) });
    runs.sprime!.push(ours(all));
    runs["sprime, a tenth of the rows"]!.push(ours(tenth));
  }
} finally {
  rmSync(folder, { recursive: true });
}

const load = loadavg()[0]!.toFixed(1);
console.log(`${cpus().length} × ${cpus()[0]?.model}, Node ${process.version}, load ${load}`);
console.log(`${ROWS.toLocaleString("en")} rows of 30 covariates, median of ${ROUNDS}\n`);
const rows = Object.entries(runs).map(([name, own]) => [
  name,
  `${typical(own, "wall").toFixed(1)} s`,
  `${typical(own, "cpu").toFixed(1)} s`,
  `${typical(own, "mib").toFixed(0)} MiB`,
]);
console.log(markdownTable(["Whole process", "Wall time", "CPU time", "Peak memory"], rows));
