import { observedBounds, type Scales } from "../../scales.js";

/** The least and the greatest standardised value that a feature's gap may get. */
export type Bounds = readonly [number, number];

export interface Attempt {
  readonly estimate: number;
  readonly truth: number;
}

const FEWEST_RAISED = 10;
/** A floor is used only if it lowers the squared error by this many standard errors. */
const EVIDENCE = 2;

export const within = ([least, greatest]: Bounds, value: number): number =>
  Math.min(greatest, Math.max(least, value));

/** The floor that most reduces the squared error of the lowest estimates, or -Infinity if none clearly does. */
function floorOf(ranked: readonly Attempt[]): number {
  let best = { floor: -Infinity, gain: 0, raised: 0 };
  let truths = 0;
  let squares = 0;
  let errors = 0;
  for (let count = 1; count < ranked.length / 2; count++) {
    const { estimate, truth } = ranked[count - 1]!;
    truths += truth;
    squares += truth * truth;
    errors += (truth - estimate) ** 2;
    const floor = Math.min(ranked[count]!.estimate, Math.max(estimate, truths / count));
    const gain = errors - (squares - 2 * floor * truths + count * floor * floor);
    if (count >= FEWEST_RAISED && gain > best.gain) best = { floor, gain, raised: count };
  }
  let scatter = 0;
  for (const { estimate, truth } of ranked.slice(0, best.raised)) {
    scatter += ((truth - estimate) ** 2 - (truth - best.floor) ** 2) ** 2;
  }
  return best.gain > EVIDENCE * Math.sqrt(scatter) ? best.floor : -Infinity;
}

/**
 * The observed range, narrowed where the held-out rows show that estimates overshoot. A straight line overshoots
 * at the short end of a skewed covariate, where it would give hundreds of patients the least value ever seen.
 * The attempts are in the order of their estimates.
 */
export function boundsOf(scales: Scales, j: number, attempts: readonly Attempt[]): Bounds {
  const { mean, spread, leastToImpute, grades, level } = scales.features[j]!;
  const [least, greatest] = observedBounds(scales, j);
  if (spread === 0 || grades || level >= 0) return [least, greatest];
  const held = attempts.map(({ estimate, truth }) => ({
    estimate: within([least, greatest], estimate),
    truth,
  }));
  const mirrored = held.map(({ estimate, truth }) => ({ estimate: -estimate, truth: -truth })).reverse();
  return [Math.max((leastToImpute - mean) / spread, floorOf(held)), Math.min(greatest, -floorOf(mirrored))];
}
