import type { Family } from "../../src/estimator/types.js";
import { type Draws, seededDraws } from "../../src/simulate/paper-random.js";
import type { Study } from "./gap-scenarios.js";

const COVARIATES = 8;

/** How the outcome follows eight covariates, each pair of which has a correlation of 0.3. */
export interface Shape {
  readonly title: string;
  /** The covariates that do not act in a straight line. */
  readonly bending: readonly string[];
  /** Turns a standard normal into a covariate. */
  readonly covariate?: (normal: number) => number;
  predictor(x: readonly number[]): number;
}

const line = (x: readonly number[]) => 0.8 * x[0]! - 0.5 * x[1]! + 0.4 * x[2]! + 0.2 * x[3]!;
const skewed = (normal: number) => 1.5 * (Math.exp(0.6 * normal) - 1.2);

export const SHAPES = {
  straight: { title: "Straight", bending: [], predictor: line },
  skewedStraight: { title: "Straight, skewed covariates", bending: [], covariate: skewed, predictor: line },
  bends: {
    title: "A U, a threshold and a plateau",
    bending: ["x0", "x1", "x2"],
    predictor: (x) =>
      0.5 * (x[0]! ** 2 - 1) + 1.2 * Math.max(0, x[1]! - 0.5) + Math.tanh(2 * x[2]!) + 0.4 * x[3]! - 0.2,
  },
  wave: { title: "A wave", bending: ["x0"], predictor: (x) => Math.sin(2 * x[0]!) + 0.5 * x[1]! },
  logarithm: {
    title: "The logarithm of a skewed covariate",
    bending: ["x0"],
    covariate: Math.exp,
    predictor: (x) => Math.log(x[0]!) + 0.2 * (x[1]! - 1.6),
  },
} satisfies Record<string, Shape>;

function outcomeOf(family: Family, predictor: number, { normal, uniform }: Draws) {
  if (family === "linear") return { y: predictor + normal(), duration: NaN };
  if (family === "logistic")
    return { y: Number(uniform() < 1 / (1 + Math.exp(1.5 - predictor))), duration: NaN };
  const [time, end] = [(-3 * Math.log(uniform())) / Math.exp(predictor), 1 + uniform()];
  return { y: Number(time <= end), duration: Math.min(time, end) };
}

/** For Cox, nobody is censored before time 1. */
export function shapedStudy(shape: Shape, family: Family, rows: number, seed: number): Study {
  const draws = seededDraws(seed);
  const { covariate = (normal) => normal, predictor } = shape;
  const patients = Array.from({ length: rows }, () => {
    const shared = Math.sqrt(0.3) * draws.normal();
    const x = Array.from({ length: COVARIATES }, () => covariate(shared + Math.sqrt(0.7) * draws.normal()));
    return { x, ...outcomeOf(family, predictor(x), draws) };
  });
  return {
    family,
    columns: Array.from({ length: COVARIATES }, (_, j) => ({
      name: `x${j}`,
      levels: null,
      min: -Infinity,
      max: Infinity,
    })),
    x: Float64Array.from(patients.flatMap(({ x }) => x)),
    y: Float64Array.from(patients, ({ y }) => y),
    durations: Float64Array.from(patients, ({ duration }) => duration),
    patients: Int32Array.from(patients.keys()),
  };
}
