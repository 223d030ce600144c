import { seededDraws } from "../../../src/simulate/paper-random.js";
import { estimatorOf, numeric } from "../cohorts.js";

export const EVENT_FAMILIES = ["logistic", "cox"];

/** Normal covariates, and an outcome of the family whose linear predictor is `effect(x)`. */
export function drawEpisodes(family, count, p, { seed = 1, effect = (x) => x[0] - 0.5 * x[1] } = {}) {
  const { normal, uniform } = seededDraws(seed);
  return Array.from({ length: count }, () => {
    const x = Array.from({ length: p }, normal);
    if (family === "linear") return { x, y: effect(x) + normal() };
    if (family === "logistic") return { x, y: Number(uniform() < 1 / (1 + Math.exp(1 - effect(x)))) };
    const [time, end] = [-Math.log(uniform()) / Math.exp(effect(x)), 2 * uniform()];
    return { x, y: Number(time < end), duration: Math.min(time, end) };
  });
}

export const columnsOf = (episodes) => episodes[0].x.map((_, j) => numeric(`x${j}`));

export const fitEpisodes = (family, episodes, options = {}) =>
  estimatorOf(episodes, { family, columns: columnsOf(episodes), horizon: 1, ...options }).refit();

export const warningOf = ({ warnings }, code) => warnings.find((warning) => warning.startsWith(`${code}:`));

export const coefficientOf = ({ coefficients }, name) => coefficients.find((one) => one.name === name);
