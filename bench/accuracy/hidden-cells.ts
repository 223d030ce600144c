import { Imputer } from "../../src/estimator/imputer.js";
import type { ModelOptions } from "../../src/estimator/types.js";
import { seededDraws } from "../../src/simulate/paper-random.js";
import { type Cohort, drawPatients, mean, rowOf, scalesOf } from "./cohort.js";
import { figure, markdownTable, percent, verdict } from "./markdown.js";
import { type BenchOptions, seedsOf } from "./options.js";
import { fitCohort } from "./ours.js";
import { askPeers, PEERS, type Peer } from "./peers.js";
import { readPhysionet } from "./physionet.js";

const HIDDEN_SHARE = 0.05;

/** A random draw of patients, with some of their observed numeric cells hidden. */
export function hideCells(whole: Cohort, n: number, seed: number) {
  const draws = seededDraws(seed);
  const cohort = drawPatients(whole, n, draws);
  const scales = scalesOf(whole);
  const p = whole.columns.length;
  const hidden = [];
  for (const [at, truth] of cohort.x.entries()) {
    const j = at % p;
    if (Number.isNaN(truth) || whole.columns[j]!.levels || draws.uniform() >= HIDDEN_SHARE) continue;
    hidden.push({ at, i: Math.floor(at / p), j, truth, spread: scales[j]!.spread });
    cohort.x[at] = NaN;
  }
  return { ...cohort, hidden };
}
type Draw = ReturnType<typeof hideCells>;

const rmse = ({ hidden }: Draw, values: number[]) =>
  Math.sqrt(mean(hidden.map(({ truth, spread }, k) => ((values[k]! - truth) / spread) ** 2)));

function columnMeanError(draw: Draw) {
  const scales = scalesOf(draw);
  return rmse(
    draw,
    draw.hidden.map(({ j }) => scales[j]!.centre),
  );
}

function scoreOurs(draw: Draw, imputation: ModelOptions["imputation"]) {
  const imputer = new Imputer(fitCohort(draw, { imputation }).snapshot);
  const rows = new Map(
    [...new Set(draw.hidden.map(({ i }) => i))].map((i) => [i, imputer.impute(rowOf(draw, i))]),
  );
  const cells = draw.hidden.map(({ i, j }) => rows.get(i)!.cells[j]!);
  return {
    error: rmse(
      draw,
      cells.map(({ value }) => value),
    ),
    coverage: mean(draw.hidden.map(({ truth }, k) => +(cells[k]!.low <= truth && truth <= cells[k]!.high))),
    width: mean(draw.hidden.map(({ spread }, k) => (cells[k]!.high - cells[k]!.low) / spread)),
  };
}

async function measure(draws: Draw[], bar: number, options: BenchOptions) {
  const answers = await askPeers("fill", draws, options);
  const peerError = (peer: Peer) =>
    mean(
      (answers.get(peer) ?? []).map((filled, k) =>
        rmse(
          draws[k]!,
          draws[k]!.hidden.map(({ at }) => filled[at]!),
        ),
      ),
    );
  const paper = mean(draws.map((draw) => scoreOurs(draw, "paper").error));
  const scores = draws.map((draw) => scoreOurs(draw, "tuned"));
  const [tuned, coverage, width] = (["error", "coverage", "width"] as const).map((key) =>
    mean(scores.map((score) => score[key])),
  ) as [number, number, number];
  const ratio = tuned / Math.min(peerError("knn"), peerError("iterative"));
  const title = `${draws[0]!.y.length} (${draws.length})`;
  const errors = [mean(draws.map(columnMeanError)), ...options.peers.map(peerError), paper, tuned, ratio];
  return {
    errors: [title, ...errors.map(figure), `≤ ${bar}: ${verdict(ratio <= bar, ratio)}`],
    intervals: [title, percent(coverage), figure(width), verdict(coverage >= 0.87 && coverage <= 0.93)],
  };
}

async function report(title: string, sizes: number[], runs: number, bar: number, options: BenchOptions) {
  const whole = readPhysionet(options.data);
  if (!whole) return `### Hidden cells, ${title}\n\nNot run: the data is absent.`;
  const rows = [];
  for (const n of sizes) {
    const draws = seedsOf(runs, options).map((seed) => hideCells(whole, n, seed));
    rows.push(await measure(draws, bar, options));
  }
  const peers = options.peers.map((peer) => PEERS[peer].title);
  const header = ["Patients (runs)", "Column mean", ...peers, "`paper`", "`tuned`", "Ratio", "Bar"];
  return `### Hidden cells, ${title}

RMSE in standard deviations. The ratio is \`tuned\` to the better of KNNImputer and IterativeImputer.

${markdownTable(
  header,
  rows.map(({ errors }) => errors),
)}

The 90% intervals of \`tuned\` on the same cells. The bar is 87% to 93%.

${markdownTable(
  ["Patients (runs)", "Coverage", "Mean width", "Bar"],
  rows.map(({ intervals }) => intervals),
)}`;
}

export const wholeCohort = (options: BenchOptions) =>
  report("all of PhysioNet", [Infinity], 1, 0.95, options);

export const smallDraws = (options: BenchOptions) =>
  report("random draws from PhysioNet", [300, 600], 8, 1, options);
