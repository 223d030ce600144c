import type { Effect } from "../types.js";
import type { TermVariance } from "./fit/unpenalised.js";
import { criticalValue, twoSidedP } from "./student.js";

/** One coefficient's mean and variances over the draws, as Rubin's rules need them. */
export interface Evidence extends TermVariance {
  readonly value: number;
  /** Its variance between draws. */
  readonly between: number;
  readonly draws: number;
  /** The Monte Carlo variance of `value`, as a share of `between`. */
  readonly noise: number;
  /** The degrees of freedom that there would be with no gaps. */
  readonly degrees: number;
}

/**
 * Extra variance for repeated patients. Gaps are drawn row by row, so what a patient's rows share shows
 * partly within draws and partly, through the resamples, between them. The two parts have one cause, so they
 * add as standard errors and not as variances.
 */
const sharedByPatients = ({ within, unclustered, between }: Evidence): number =>
  within > unclustered ? 2 * (1 - unclustered / within) * Math.sqrt(within * between) : 0;

/** Rubin's rules, with Barnard and Rubin's degrees of freedom. `unit` turns the result to the covariate's scale. */
export function pool(evidence: Evidence, unit: number): Omit<Effect, "q"> {
  const { value, between, draws, noise, degrees } = evidence;
  const within = evidence.within + sharedByPatients(evidence);
  const fromGaps = (1 + noise) * between;
  const error = Math.sqrt(within + fromGaps);
  let freedom = degrees;
  if (fromGaps > 0) {
    const missing = fromGaps / (within + fromGaps);
    const observed = degrees * (1 - 2 / (degrees + 3)) * (1 - missing);
    freedom = Math.max(1, 1 / (missing ** 2 / (draws - 1) + 1 / observed));
  }
  const reach = criticalValue(freedom) * error;
  const p = value === 0 ? 1 : twoSidedP(value / error, freedom);
  return {
    value: value * unit,
    se: error * unit,
    low: (value - reach) * unit,
    high: (value + reach) * unit,
    p,
  };
}

/** Adds Benjamini and Hochberg's q. */
export function withDiscoveryRates(effects: ReadonlyMap<string, Omit<Effect, "q">>): Map<string, Effect> {
  const descending = [...effects].sort(([, a], [, b]) => b.p - a.p);
  let q = 1;
  return new Map(
    descending.map(([name, effect], above) => {
      q = Math.min(q, effect.p * (effects.size / (effects.size - above)));
      return [name, { ...effect, q }];
    }),
  );
}
