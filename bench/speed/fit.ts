/** Times the estimator beside scikit-learn, one process at a time, and prints Markdown. */
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { PYTHON } from "../../test/support/python.js";
import { median } from "../accuracy/cohort.js";
import { markdownTable } from "../accuracy/markdown.js";
import { cohortNamed, csvOf, SHARED } from "./fit-cohorts.js";

const PATIENTS = 20_000;
const beside = (path: string) => fileURLToPath(new URL(path, import.meta.url));
const time = (seconds: number) =>
  seconds < 1 ? `${(1000 * seconds).toFixed(0)} ms` : `${seconds.toFixed(1)} s`;
const versus = (ours: number, other: number) => [
  time(ours),
  time(other),
  `${(other / ours).toFixed(1)}× faster`,
];

// These two would hold OpenBLAS to a slower kernel.
const { OPENBLAS_CORETYPE: _type, OPENBLAS_L2_SIZE: _size, ...env } = process.env;

function run(program: string, ...args: string[]) {
  const started = performance.now();
  const stdout = execFileSync(program, args, { env, encoding: "utf8" });
  return { stdout, seconds: (performance.now() - started) / 1000 };
}

const ours = (...args: [cohort: string | number, rounds: number, covariates?: number]) =>
  JSON.parse(run(process.execPath, "--import", "tsx", beside("fit-ours.ts"), ...args.map(String)).stdout);
const peer = (imputer: string, file: string, rounds: number) =>
  run(PYTHON, beside("fit.py"), imputer, file, `${rounds}`);
const peerSeconds = (...args: Parameters<typeof peer>) => median(JSON.parse(peer(...args).stdout).seconds);

const folder = mkdtempSync(join(tmpdir(), "sprime-bench-"));
function saved(cohort: "physionet" | number) {
  const file = join(folder, `${cohort}.csv`);
  writeFileSync(file, csvOf(cohortNamed(cohort)));
  return file;
}

try {
  const file = saved(PATIENTS);
  // Ours takes seconds and the peers minutes, so ours runs between them and meets the same noise.
  const small = [ours(PATIENTS, 9)];
  const iterative = peerSeconds("iterative", file, 3);
  small.push(ours(PATIENTS, 9));
  const knn = peerSeconds("knn", file, 1);
  small.push(ours(PATIENTS, 9));
  const cold = median(small.flatMap((one) => one.cold));
  const first = median(small.map((one) => one.cold[0]));
  const incremental = median(small.flatMap((one) => one.incremental));
  const scripts = [1, 2, 3].map(() => peer("iterative", file, 1));
  const fit = () =>
    run(process.execPath, beside("../../dist/cli/main.js"), "fit", file, "--outcome", "y").seconds;
  const rows = [
    ["Cold fit, against IterativeImputer + LassoCV", ...versus(cold, iterative)],
    ["The same, as a process's first fit", ...versus(first, iterative)],
    ["Cold fit, against KNNImputer + LassoCV", ...versus(cold, knn)],
    [
      "`sprime fit` as a whole process, against the script with IterativeImputer",
      ...versus(median([1, 2, 3, 4, 5].map(fit)), median(scripts.map(({ seconds }) => seconds))),
    ],
  ];
  if (existsSync(SHARED)) {
    const times = versus(median(ours("physionet", 9).cold), peerSeconds("iterative", saved("physionet"), 3));
    rows.push(["Cold fit of PhysioNet, against IterativeImputer + LassoCV", ...times]);
  }
  rows.push(["Refit after 1% has turned over, against our cold fit", ...versus(incremental, cold)]);
  const large = ours(10 * PATIENTS, 3);
  const growth = `${(median(large.cold) / cold).toFixed(1)}× the time, ${large.mib.toFixed(0)} MiB at most`;
  rows.push(["Cold fit of 200,000 patients, against 20,000", time(median(large.cold)), time(cold), growth]);
  for (const covariates of [100, 300]) {
    const wide = ours(PATIENTS, 1, covariates).cold[0];
    const cost = `${(wide / first).toFixed(0)}× the time`;
    rows.push([`A first fit of ${covariates} covariates, against 30`, time(wide), time(first), cost]);
  }

  const machine = `${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.versions.node}`;
  console.log(`${machine}, ${JSON.parse(scripts[0]!.stdout).about}.\n`);
  console.log(markdownTable(["Work", "sprime", "Against", "Result"], rows));
} finally {
  rmSync(folder, { recursive: true, force: true });
}
