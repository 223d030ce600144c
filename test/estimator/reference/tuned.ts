/** The tuned imputation in plain TypeScript and 64-bit floats: the reference for the WebAssembly kernel. */
import { inverse, Matrix } from "ml-matrix";
import { DIMENSIONS, NEIGHBOURHOOD } from "../../../src/estimator/native/layout.js";
import { hashText } from "../../../src/estimator/random.js";

const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const sum = (values) => values.reduce((total, value) => total + value, 0);

function basis(value) {
  if (Number.isNaN(value)) return [1, 0, 0, 0];
  const line = clamp(value, -5, 5);
  return [0, 0.5 * line, Math.abs(line) - 0.8, 1.5 * clamp(value, -1, 1) - line];
}

/** Gives a function from a patient's covariates and a feature that they lack, to its standardised value. */
export function referenceImputer({ scales, imputation: { parameters } }, patients, seed) {
  const { features, width } = scales;
  const { conditional, bandwidth, blends, thresholds } = parameters;
  const { mean, precision } = conditional.gaussian;
  const standardized = (x) =>
    features.map(({ column, level, mean, spread }) =>
      Number.isNaN(x[column]) ? NaN : ((level < 0 ? x[column] : Number(x[column] === level)) - mean) / spread,
    );

  /** Each feature's mean and variance, given those that are observed. */
  function condition(z) {
    const gaps = [...z.keys()].filter((j) => Number.isNaN(z[j]));
    const cells = z.map((value) => ({ mean: value, variance: 0 }));
    if (gaps.length === 0) return cells;
    const covariance = inverse(new Matrix(gaps.map((j) => gaps.map((k) => precision[j * width + k]))));
    const pull = gaps.map((j) => sum(z.map((value, k) => precision[j * width + k] * (value - mean[k] || 0))));
    for (const [a, j] of gaps.entries()) {
      const shift = sum(pull.map((value, b) => covariance.get(a, b) * value));
      cells[j] = { mean: mean[j] - shift, variance: covariance.get(a, a) };
    }
    return cells;
  }

  function firstEstimates(z, j) {
    const hidden = z.with(j, NaN);
    const corrections = conditional.corrections.subarray(4 * j * features.length);
    return {
      linear: condition(hidden)[j].mean,
      correction: sum(hidden.flatMap(basis).map((term, at) => term * corrections[at])),
    };
  }

  const rows = patients.map(({ x }, i) => ({ z: standardized(x), hash: hashText(seed, `p${i}`) }));
  const donorsOf = features.map((_, j) =>
    rows
      .filter(({ z, hash }) => hash <= thresholds[j] && !Number.isNaN(z[j]))
      .map(({ z }) => ({
        cells: condition(z),
        value: z[j],
        residual: z[j] - sum(Object.values(firstEstimates(z, j))),
      })),
  );

  function weightsOf(z, j) {
    const words = conditional.neighbourhoods.subarray(j * NEIGHBOURHOOD.words);
    const floats = new Float32Array(words.buffer, words.byteOffset);
    const axes = [...Array(DIMENSIONS).keys()].filter((a) => words[a] >= 0 && !Number.isNaN(z[words[a]]));
    const metric = (a, b) => floats[NEIGHBOURHOOD.metric + a * DIMENSIONS + b];
    const total = sum(axes.map((a) => floats[NEIGHBOURHOOD.weights + a]));
    const hSquared = (bandwidth.size ** 2 * total) / (bandwidth.relative ? 1 : axes.length);
    const logs = donorsOf[j].map(({ cells }) => {
      const apart = (a) => clamp(z[words[a]], -8, 8) - clamp(cells[words[a]].mean, -8, 8);
      const terms = axes.map(
        (a) =>
          metric(a, a) * cells[words[a]].variance + sum(axes.map((b) => apart(a) * metric(a, b) * apart(b))),
      );
      return axes.length === 0 ? 0 : -sum(terms) / (2 * hSquared);
    });
    const top = Math.max(...logs);
    return logs.map((log) => Math.exp(log - top));
  }

  return (x, j) => {
    const z = standardized(x);
    const weights = weightsOf(z, j);
    const total = sum(weights);
    const kernelMean = (part) => sum(donorsOf[j].map((donor, d) => weights[d] * donor[part])) / total;
    const donors = total ** 2 / sum(weights.map((weight) => weight ** 2));
    const { linear, correction } = firstEstimates(z, j);
    const corrections = {
      correction,
      residual: (kernelMean("residual") * donors) / (donors + 10),
      plain: kernelMean("value") - linear,
    };
    return {
      score: linear + sum(Object.entries(corrections).map(([name, value]) => blends[j][name] * value)),
      donors,
    };
  };
}
