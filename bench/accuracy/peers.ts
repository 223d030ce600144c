import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { type Cohort, rowOf, scalesOf } from "./cohort.js";

const beside = (path: string) => fileURLToPath(new URL(path, import.meta.url));
const PYTHON = { program: process.env.SPRIME_PYTHON ?? "python3", script: beside("peers.py") };
const CACHE = beside("../../.cache/accuracy");
export const ONE_THREAD = { OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1", MKL_NUM_THREADS: "1" };

export const PEERS = {
  knn: { title: "KNNImputer", ...PYTHON },
  iterative: { title: "IterativeImputer", ...PYTHON },
  boosting: { title: "Boosting", ...PYTHON },
  mice: { title: "mice", program: "Rscript", script: beside("peers.R") },
};
export type Peer = keyof typeof PEERS;

/** `fill` asks for the covariates with their gaps filled, and the others for a regression on those. */
export type Task = "fill" | "least-squares" | "lasso";

export interface PeerOptions {
  readonly peers: readonly Peer[];
  readonly cache: boolean;
}

/** The outcome, the standardised covariates in order, then an indicator for each further level. */
function standardisedCsv(cohort: Cohort) {
  const scales = scalesOf(cohort);
  const lines = Array.from(cohort.y, (outcome, i) => {
    const cells = [outcome];
    const further: number[] = [];
    rowOf(cohort, i).forEach((value, j) => {
      const indicators = cohort.columns[j]!.levels?.map((_, level) =>
        Number.isNaN(value) ? NaN : +(value === level),
      );
      cells.push(indicators?.[1] ?? (value - scales[j]!.centre) / scales[j]!.spread);
      further.push(...(indicators?.slice(2) ?? []));
    });
    return [...cells, ...further].map((cell) => (Number.isNaN(cell) ? "NA" : cell.toPrecision(9))).join(",");
  });
  return `${lines.join("\n")}\n`;
}

function onOriginalScale(answer: number[], task: Task, cohort: Cohort) {
  const scales = scalesOf(cohort);
  if (task !== "fill") return answer.map((coefficient, j) => coefficient / scales[j]!.spread);
  const width = answer.length / cohort.y.length;
  return Array.from(cohort.y).flatMap((_, i) =>
    scales.map(({ centre, spread }, j) => centre + spread * answer[i * width + j]!),
  );
}

async function runPeer(peer: Peer, task: Task, tables: readonly string[], cache: boolean) {
  const { program, script } = PEERS[peer];
  const code = readFileSync(script);
  const keys = tables.map((table) =>
    createHash("sha256")
      .update(code)
      .update(peer + task + table)
      .digest("hex"),
  );
  const folder = mkdtempSync(join(tmpdir(), "sprime-peers-"));
  try {
    const owed = keys.filter((key) => !(cache && existsSync(join(CACHE, key))));
    for (const key of owed) writeFileSync(join(folder, `${key}.csv`), tables[keys.indexOf(key)]!);
    if (owed.length > 0) {
      await promisify(execFile)(program, [script, peer, task, folder], {
        env: { ...process.env, ...ONE_THREAD },
      });
    }
    if (cache) {
      mkdirSync(CACHE, { recursive: true });
      for (const key of owed) copyFileSync(join(folder, `${key}.csv.out`), join(CACHE, key));
    }
    return keys.map((key) => {
      const path = cache ? join(CACHE, key) : join(folder, `${key}.csv.out`);
      return readFileSync(path, "utf8").trim().split("\n").map(Number);
    });
  } catch (error) {
    const needs =
      peer === "mice" ? "R with mice and glmnet" : "bench/requirements.txt in $SPRIME_PYTHON or python3";
    throw new Error(`${PEERS[peer].title} failed. It needs ${needs}; --peers leaves it out.`, {
      cause: error,
    });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Each peer's answer for each cohort, on the cohort's own scale. The peers run side by side. */
export async function askPeers(task: Task, cohorts: readonly Cohort[], { peers, cache }: PeerOptions) {
  const tables = cohorts.map(standardisedCsv);
  const answers = await Promise.all(peers.map((peer) => runPeer(peer, task, tables, cache)));
  return new Map(
    peers.map((peer, k) => [peer, answers[k]!.map((one, run) => onOriginalScale(one, task, cohorts[run]!))]),
  );
}
