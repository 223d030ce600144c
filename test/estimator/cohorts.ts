import { modelSchema } from "../../src/config/sections/model-schema.js";
import { Estimator } from "../../src/estimator/estimator.js";
import { Imputer } from "../../src/estimator/imputer.js";
import { seededDraws } from "../../src/simulate/paper-random.js";

export const numeric = (name: string) => ({ name, levels: null, min: -Infinity, max: Infinity });

export const COLUMNS = [
  ...Array.from({ length: 9 }, (_, j) => numeric(`x${j}`)),
  { name: "positive", levels: null, min: 0, max: Infinity },
  { name: "ward", levels: ["a", "b", "c"], min: 0, max: 2 },
];

/** Curves, a bound, levels, gaps in any pattern, and now and then no outcome. */
export function drawPatient(seed: number) {
  const { normal, uniform } = seededDraws(seed + 1);
  const shared = normal();
  const x = Array.from({ length: 8 }, (_, j) => (j % 3 === 2 ? shared ** 2 : shared) + 0.7 * normal());
  x.push(Math.sin(2 * x[0]) + 0.2 * normal(), Math.exp(0.5 * x[1] + 0.3 * normal()));
  x.push(shared + normal() > 0.8 ? 2 : Number(uniform() < 0.5));
  const y = x[0] - 0.5 * x[2] + x[9] + Number(x[10] === 2) + normal();
  return {
    x: Float64Array.from(x, (value) => (uniform() < 0.25 ? NaN : value)),
    y: uniform() < 0.1 ? NaN : y,
  };
}

export const drawPatients = (count: number) => Array.from({ length: count }, (_, i) => drawPatient(i));

export function estimatorOf(
  patients,
  { columns = COLUMNS, threads = 1, horizon = undefined, ...options } = {},
) {
  const estimator = new Estimator(columns, { ...modelSchema.parse(options), horizon }, { threads });
  for (const [i, { x, y, ...details }] of patients.entries()) {
    estimator.add(`p${i}`, Float64Array.from(x), y, details);
  }
  return estimator;
}

export function predictionsOf({ snapshot }, patients) {
  const imputer = new Imputer(snapshot);
  return patients.map(({ x }) => imputer.impute(Float64Array.from(x)).prediction);
}

/** Each patient's imputed values. */
export const gapsOf = ({ ids, gapStart, gaps }) =>
  new Map(ids.map((id, i) => [id, [...gaps.subarray(gapStart[i], gapStart[i + 1])]]));
