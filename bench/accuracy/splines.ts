import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { modelSchema } from "../../src/config/sections/model-schema.js";
import { Estimator } from "../../src/estimator/estimator.js";
import { predict } from "../../src/estimator/prediction.js";
import type { ModelOptions } from "../../src/estimator/types.js";
import { mean, meanSquaredError, rowOf, standardDeviation } from "./cohort.js";
import { FAMILIES, type Study } from "./gap-scenarios.js";
import { markdownTable, percent, verdict } from "./markdown.js";
import { csvOfStudy } from "./mice-effects.js";
import { type BenchOptions, seedsOf } from "./options.js";
import { SHAPES, type Shape, shapedStudy } from "./shape-scenarios.js";

const SIZES = [1000, 5000];
export const TEST_ROWS = 10_000;
const RUNS = { scores: 10, warnings: 200 };

/** The model alone, with no effects. Cox's horizon is 1. */
export function fitStudy(study: Study, given: Partial<ModelOptions> = {}) {
  const options = { ...modelSchema.parse({}), family: study.family, horizon: 1, ...given };
  const estimator = new Estimator(study.columns, options, { threads: 1, isFinal: true });
  for (const [i, y] of study.y.entries())
    estimator.add(`e${i}`, rowOf(study, i), y, {
      patient: `p${study.patients[i]}`,
      duration: study.durations[i],
    });
  return estimator.refitModel().result;
}

/** R² for a linear model, and otherwise the AUC: for Cox, of the event by time 1. */
export function scoreOn(test: Study, predictions: readonly number[]) {
  const y = [...test.y];
  if (test.family === "linear") return 1 - meanSquaredError(predictions, y) / standardDeviation(y) ** 2;
  const rising = [...y.keys()].sort((a, b) => predictions[a]! - predictions[b]!);
  let [events, others, concordant] = [0, 0, 0];
  for (const i of rising) {
    if (y[i] === 0 || test.durations[i]! > 1) others++;
    else [events, concordant] = [events + 1, concordant + others];
  }
  return concordant / (events * others);
}

export function ourScore(train: Study, test: Study, options: Partial<ModelOptions>) {
  const { predictor } = fitStudy(train, options).snapshot;
  return scoreOn(
    test,
    Array.from(test.y, (_, i) => predict(predictor, rowOf(test, i), [])),
  );
}

/** The score of R's natural splines, for each training table. */
export function splineScores(trains: readonly Study[], test: Study) {
  const folder = mkdtempSync(join(tmpdir(), "sprime-splines-"));
  try {
    for (const [name, study] of [...trains.entries(), ["test", test] as const])
      writeFileSync(join(folder, `${name}.csv`), csvOfStudy(study));
    execFileSync("Rscript", [join(import.meta.dirname, "splines.R"), test.family, folder], { stdio: "pipe" });
    const answer = (run: number) =>
      readFileSync(join(folder, `${run}.csv.out`), "utf8")
        .trim()
        .split("\n");
    return trains.map((_, run) => scoreOn(test, answer(run).map(Number)));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const settings = () =>
  Object.values<Shape>(SHAPES).flatMap((shape) =>
    FAMILIES.flatMap((family) => SIZES.map((size) => ({ shape, family, size }))),
  );

export async function splines(options: BenchOptions) {
  const rows = settings().map(({ shape, family, size }) => {
    const test = shapedStudy(shape, family, TEST_ROWS, -options.seed);
    const trains = seedsOf(RUNS.scores, options).map((seed) => shapedStudy(shape, family, size, seed));
    const [straight, curved] = [false, true].map((curves) =>
      mean(trains.map((train) => ourScore(train, test, { curves }))),
    );
    const ofR = options.peers.length > 0 ? mean(splineScores(trains, test)) : NaN;
    const bar =
      shape.bending.length > 0 ? verdict(curved! > ofR - 0.004, ofR) : verdict(curved! > straight! - 0.003);
    return [
      shape.title,
      family,
      `${size}`,
      ...[straight!, curved!, ofR].map((score) => score.toFixed(4)),
      bar,
    ];
  });
  return `### Curves against straight lines and R's natural splines

R² or AUC on ${TEST_ROWS} new rows. Curves should be within 0.004 of R where the data bend, and within 0.003 of straight lines where they do not.

${markdownTable(["Shape", "Family", "Rows", "Straight", "Curves", "R", "Bar"], rows)}`;
}

export async function shapeWarnings(options: BenchOptions) {
  const rows = settings().map(({ shape, family, size }) => {
    const runs = seedsOf(RUNS.warnings, options).map(
      (seed) => fitStudy(shapedStudy(shape, family, size, seed)).summary.warnings,
    );
    const named = (code: string) =>
      runs.map((warnings) => warnings.find((warning) => warning.startsWith(code))?.match(/\bx\d/g) ?? []);
    const isRight = (name: string) => shape.bending.includes(name);
    const found = named("not-straight").map((names) => names.filter(isRight).length / shape.bending.length);
    return [
      shape.title,
      family,
      `${size}`,
      shape.bending.length > 0 ? percent(mean(found)) : "–",
      percent(mean(named("not-straight").map((names) => +!names.every(isRight)))),
      family === "cox" ? percent(mean(named("not-proportional").map((names) => +(names.length > 0)))) : "–",
    ];
  });
  const header = [
    "Shape",
    "Family",
    "Rows",
    "Bending covariates named",
    "Fits that name a straight one",
    "`not-proportional`",
  ];
  return `### The warnings of a straight fit\n\n${markdownTable(header, rows)}`;
}
