import { saveModel } from "../../src/model/file/save.js";
import { ForecastModel } from "../../src/model/forecast-model.js";

const COUNTS = { patients: 100, rows: 100, withOutcome: 100, events: null };

/** Saves the estimator's result, with no units and no transforms. */
export function savedOf({ model, summary }) {
  return saveModel(model, {
    question: { outcome: "y" },
    covariates: model.covariates.map(() => ({ transform: "none" })),
    counts: COUNTS,
    coefficients: summary.coefficients,
    configuration: {},
  });
}

export const forecasterOf = (result) => new ForecastModel(savedOf(result));

const learnt = { levels: null, measured: 1, quartiles: null, unseenLevels: [] };
const straight = (...coefficients: number[]) => ({ coefficients, curve: null, measured: 0 });

/**
 * A model small enough to work out by hand: 1 + 0.1 age + 2 log(urea) + 0.5 (urea measured) + 3 (ward is icu).
 * Age and log urea have a correlation of 0.6, and the ward is independent of both. Nobody was in the ward `burns`.
 */
export function smallModel(changes = {}, question = {}) {
  const fitted = {
    family: "linear",
    covariates: [
      { ...learnt, name: "age", means: [60], deviations: [10], range: [20, 90] },
      { ...learnt, name: "urea", measured: 0.8, means: [2], deviations: [0.5], range: [0.5, 4] },
      {
        ...learnt,
        name: "ward",
        levels: ["general", "icu", "burns"],
        means: [0.25, 0],
        deviations: [0.43, 0],
        range: null,
        unseenLevels: [2],
      },
    ],
    predictor: { intercept: 1, parts: [straight(0.1), { ...straight(2), measured: 0.5 }, straight(3, 0)] },
    survival: null,
    imputation: {
      mean: [0, 0, 0, 0],
      precision: [[1 / 0.64], [-0.6 / 0.64, 1 / 0.64], [0, 0, 1], [0, 0, 0, 1]],
      corrections: [null, null, null, null],
      bounds: [
        [20, 90],
        [0.5, 4],
        [0, 1],
        [0, 0],
      ],
    },
    ...changes,
  };
  return saveModel(fitted, {
    question: { outcome: "y", ...question },
    covariates: [
      { transform: "none", unit: "a" },
      { transform: "log", unit: "mmol/L", missing: [-99] },
      { transform: "none" },
    ],
    counts: COUNTS,
    coefficients: [
      { name: "age", effect: { value: 0.1, se: 0.01, low: 0.08, high: 0.12, p: 0.001, q: 0.002 } },
    ],
    configuration: {},
  });
}

export const sum = (values: Iterable<number>) => [...values].reduce((total, value) => total + value, 0);

/** Every number in a JSON value, at any depth. */
export const numbersIn = (value: unknown): number[] =>
  typeof value === "number"
    ? [value]
    : typeof value === "object"
      ? Object.values(value ?? {}).flatMap(numbersIn)
      : [];
