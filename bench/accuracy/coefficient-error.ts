import { type PaperSetting, paperCohort } from "../../src/simulate/paper-cohort.js";
import { relatedByCurves } from "../../src/simulate/paper-covariates.js";
import { mean, meanSquaredError } from "./cohort.js";
import { figure, markdownTable, verdict } from "./markdown.js";
import { type BenchOptions, seedsOf } from "./options.js";
import { estimatesOf } from "./ours.js";
import { askPeers, PEERS, type Peer } from "./peers.js";

interface Setting extends PaperSetting {
  readonly runs: number;
}

const NORMAL: Setting[] = [
  { n: 100, p: 12, missing: 60, runs: 100 },
  { n: 200, p: 12, missing: 60, runs: 100 },
  { n: 200, p: 12, missing: 90, runs: 100 },
  { n: 200, p: 30, missing: 60, runs: 50 },
  { n: 200, p: 30, missing: 90, runs: 50 },
  { n: 2000, p: 12, missing: 90, runs: 20 },
];
const CURVES: Setting[] = [{ n: 2000, p: 12, missing: 90, runs: 20, covariates: relatedByCurves() }];

async function measure(setting: Setting, options: BenchOptions) {
  const cohorts = seedsOf(setting.runs, options).map((seed) => paperCohort(setting, seed));
  const penalty = setting.p === 30 ? "lasso" : "none";
  const errorOf = (runs: number[][]) => mean(runs.map((one) => meanSquaredError(one, cohorts[0]!.beta)));
  const asked = askPeers(penalty === "lasso" ? "lasso" : "least-squares", cohorts, options);
  const ours = {
    title: `n = ${setting.n}, p = ${setting.p}, ${setting.missing}% (${cohorts.length})`,
    full: errorOf(cohorts.map((cohort) => estimatesOf({ ...cohort, x: cohort.full }, { penalty }))),
    paper: errorOf(cohorts.map((cohort) => estimatesOf(cohort, { penalty, imputation: "paper" }))),
    tuned: errorOf(cohorts.map((cohort) => estimatesOf(cohort, { penalty }))),
  };
  const answers = await asked;
  return { ...ours, peer: (peer: Peer) => errorOf(answers.get(peer) ?? []) };
}

async function table(settings: Setting[], against: Peer[], bar: number, options: BenchOptions) {
  const rows = [];
  for (const setting of settings) {
    const { title, full, paper, tuned, peer } = await measure(setting, options);
    const ratio = tuned / Math.min(...against.map(peer));
    const errors = [full, ...options.peers.map(peer), paper, tuned];
    rows.push([title, ...errors.map(figure), figure(ratio), verdict(ratio < bar, ratio)]);
  }
  const peers = options.peers.map((peer) => PEERS[peer].title);
  const header = [
    "Cohort, patients with gaps (runs)",
    "No gaps",
    ...peers,
    "`paper`",
    "`tuned`",
    "Ratio",
    "Bar",
  ];
  return markdownTable(header, rows);
}

export const normalCovariates = async (options: BenchOptions) => `### Coefficient MSE, normal covariates

The ratio is \`tuned\` to the better of KNNImputer and IterativeImputer. The bar is below 1.

${await table(NORMAL, ["knn", "iterative"], 1, options)}`;

export const curvedCovariates = async (
  options: BenchOptions,
) => `### Coefficient MSE, covariates related by curves

The ratio is \`tuned\` to KNNImputer. The bar is below 1.15.

${await table(CURVES, ["knn"], 1.15, options)}`;
