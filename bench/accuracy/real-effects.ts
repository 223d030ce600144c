import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse as parseCsv } from "csv-parse/sync";
import type { Family } from "../../src/estimator/types.js";
import { seededDraws } from "../../src/simulate/paper-random.js";
import { mean, rowOf, scalesOf, standardDeviation } from "./cohort.js";
import { FAMILIES, type Study } from "./gap-scenarios.js";
import { figure, markdownTable, verdict } from "./markdown.js";
import { askMice } from "./mice-effects.js";
import { type BenchOptions, seedsOf } from "./options.js";
import { effectsOf } from "./our-effects.js";
import { readPhysionet } from "./physionet.js";

const ALWAYS = ["age", "male", "heart_rate", "temperature"];
const SOMETIMES = [
  "bun",
  "creatinine",
  "gcs",
  "glucose",
  "hco3",
  "hct",
  "platelets",
  "potassium",
  "sodium",
  "urine",
  "wbc",
];
const STAYS = 2000;
const RUNS = 32;
const MICE_DRAWS = 10;

/** The first stays that have all of the commonly measured covariates: the next day's creatinine, or death in hospital. */
function completeStays(folder: string, family: Family): Study | null {
  const whole = readPhysionet(folder);
  if (!whole) return null;
  const records = parseCsv<Record<string, string>>(
    readFileSync(join(folder, "data/physionet2012/outcomes.csv")),
    { columns: true },
  );
  const endings = new Map(records.map((record) => [record.patient, record]));
  const chosen = [...ALWAYS, ...SOMETIMES].map((name) =>
    whole.columns.findIndex((column) => column.name === name),
  );
  const stays = whole.patients
    .map((patient, i) => ({
      x: chosen.map((j) => rowOf(whole, i)[j]!),
      y: family === "linear" ? whole.y[i]! : Number(endings.get(patient)!.died_in_hospital),
      duration: Number(endings.get(patient)!.los_days),
    }))
    .filter(({ x, y, duration }) => [...x, y].every(Number.isFinite) && duration > 0)
    .slice(0, STAYS);
  return {
    family,
    columns: chosen.map((j) => whole.columns[j]!),
    x: new Float64Array(stays.flatMap(({ x }) => x)),
    y: Float64Array.from(stays, ({ y }) => y),
    durations: Float64Array.from(stays, ({ duration }) => duration),
    patients: Int32Array.from(stays.keys()),
  };
}

/** Those who did worse than the average lack 15% of their tests, and the others 45%. */
function withGaps(study: Study, seed: number): Study {
  const { uniform } = seededDraws(seed);
  const p = study.columns.length;
  const average = mean([...study.y]);
  const lacks = (at: number) =>
    at % p >= ALWAYS.length && uniform() < (study.y[Math.floor(at / p)]! > average ? 0.15 : 0.45);
  return { ...study, x: study.x.map((value, at) => (lacks(at) ? NaN : value)) };
}

async function measure(complete: Study, options: BenchOptions) {
  const full = effectsOf(complete).byName;
  const unit = complete.family === "linear" ? standardDeviation([...complete.y]) : 1;
  const scales = scalesOf(complete);
  const errorOf = (runs: readonly Partial<Record<string, { value: number }>>[]) =>
    Math.sqrt(
      mean(
        runs.flatMap((run) =>
          complete.columns.map(
            ({ name }, j) =>
              ((((run[name]?.value ?? NaN) - full.get(name)!.value) * scales[j]!.spread) / unit) ** 2,
          ),
        ),
      ),
    );
  const studies = seedsOf(RUNS, options).map((seed) => withGaps(complete, seed));
  const started = process.cpuUsage();
  const ours = errorOf(studies.map((study) => Object.fromEntries(effectsOf(study).byName)));
  const { user, system } = process.cpuUsage(started);
  const seconds = (user + system) / 1e6 / studies.length;
  const answers = await askMice(options.peers.includes("mice") ? studies : [], MICE_DRAWS);
  const theirs = errorOf(answers.map(({ effects }) => effects));
  const speed = mean(answers.map((answer) => answer.seconds)) / seconds;
  const title = `${complete.family}, ${complete.y.length} (${studies.length})`;
  return [
    title,
    ...[ours, theirs, seconds, speed].map(figure),
    verdict(ours <= theirs && speed >= 10, speed),
  ];
}

export async function realEffects(options: BenchOptions) {
  const tables = FAMILIES.flatMap((family) => completeStays(options.data, family) ?? []);
  if (tables.length === 0) return "### Effects on PhysioNet\n\nNot run: the data is absent.";
  const rows = await Promise.all(tables.map((complete) => measure(complete, options)));
  return `### Effects on PhysioNet, with gaps made to depend on the outcome

The error is the RMSE of the standardised effects against those of the complete table. mice makes ${MICE_DRAWS} draws, and
times are of one processor. The bar is no larger an error than mice's, at ten times its speed.

${markdownTable(["Family, stays (runs)", "sprime", "mice", "Our seconds", "Times as fast", "Bar"], rows)}`;
}
