// The build bundles this file with its imports: see scripts/build-distributions.mjs.
import cdf from "@stdlib/stats-base-dists-t-cdf";
import quantile from "@stdlib/stats-base-dists-t-quantile";

/** With so many degrees of freedom, t is the normal distribution to seven digits. */
const AS_NORMAL = 1e8;

export const twoSidedP = (t: number, degrees: number): number =>
  2 * cdf(-Math.abs(t), Math.min(degrees, AS_NORMAL));

/** The half width of a 95% interval, in standard errors. */
export const criticalValue = (degrees: number): number => quantile(0.975, Math.min(degrees, AS_NORMAL));
