import { workspace } from "../../native/workspace.js";
import { type FittedRows, sumByGroup } from "../design/fitted-rows.js";
import type { CoxLikelihood } from "../likelihood/cox.js";
import { type Derivatives, PARTS } from "../likelihood/likelihood.js";
import { detachIntercept } from "../solver/objective.js";

/** Time is cut into periods with about equally many events. The mean of those at risk moves little in each. */
const PERIODS = 10;

/** For each period and part, the sum of the rows, each times its expected events then; and the events seen. */
function exposureByPeriod(
  rows: FittedRows,
  likelihood: CoxLikelihood,
): { sums: Float64Array[]; seen: Float64Array } {
  const space = workspace();
  const { count, width, parts, events, eventCount } = rows;
  const { risks, weights: expected, eventTimes } = likelihood;
  const { ties, places } = eventTimes;
  const steps = likelihood.baselineSteps();
  const periodOf = new Int32Array(ties.length);
  const [hazards, before] = [new Float64Array(PERIODS), new Float64Array(PERIODS)];
  for (let span = 1, period = 0, met = 0; span < ties.length; met += ties[span++]!) {
    if (period < PERIODS - 1 && hazards[period]! > 0 && met * PERIODS >= (period + 1) * eventCount) {
      before[period + 1] = before[period]! + hazards[period]!;
      period++;
    }
    hazards[period]! += steps[span]!;
    periodOf[span] = period;
  }
  const [groups, inLastPeriod] = [space.ints(count), space.doubles(count)];
  const seen = new Float64Array(PERIODS * PARTS);
  for (let i = 0; i < count; i++) {
    const period = periodOf[places[i]! >> 1]!;
    groups[i] = period * PARTS + parts[i]!;
    inLastPeriod[i] = Math.max(0, expected[i]! - risks[i]! * before[period]!);
    seen[groups[i]!]! += events[i]!;
  }
  const sums = sumByGroup(rows, inLastPeriod, groups, PERIODS * PARTS);
  const survivors = sumByGroup(rows, risks, groups, PERIODS * PARTS);
  for (let group = (PERIODS - 1) * PARTS - 1; group >= 0; group--) {
    const later = survivors[group + PARTS]!.byteOffset;
    space.kernel.addScaled(sums[group]!.byteOffset, later, hazards[Math.floor(group / PARTS)]!, width);
    space.kernel.addScaled(survivors[group]!.byteOffset, later, 1, width);
  }
  return { sums, seen };
}

/**
 * Turns derivatives that take the baseline hazard as known into those of the partial likelihood, in which each
 * row counts by its distance from the mean of those at risk. The whole score stays exact. Its shares and the
 * information are close, which is enough to steer the solver and to compare one λ with the next.
 */
export function centreOnRiskSets(
  rows: FittedRows,
  likelihood: CoxLikelihood,
  byPart: readonly Derivatives[],
): void {
  const space = workspace();
  const { addOuter, addScaled } = space.kernel;
  const { width, oneAt: one } = rows;
  const totals = byPart.map(({ information }) => information[one * width + one]!);
  space.scoped(() => {
    const { sums, seen } = exposureByPeriod(rows, likelihood);
    for (let first = 0; first < sums.length; first += PARTS) {
      const ofParts = sums.slice(first, first + PARTS);
      const total = ofParts.reduce((sum, ofPart) => sum + ofPart[one]!, 0);
      if (!(total > 0)) continue;
      const mean = space.doubles(width).byteOffset;
      for (const ofPart of ofParts) addScaled(mean, ofPart.byteOffset, 1 / total, width);
      for (const [part, { information, score }] of byPart.entries()) {
        const sum = ofParts[part]!;
        addScaled(score.byteOffset, mean, sum[one]! - seen[first + part]!, width);
        addScaled(sum.byteOffset, mean, -sum[one]! / 2, width);
        addOuter(information.byteOffset, sum.byteOffset, mean, -1, width);
        addOuter(information.byteOffset, mean, sum.byteOffset, -1, width);
      }
    }
  });
  for (const [part, { information, score }] of byPart.entries()) {
    detachIntercept(information, rows, totals[part]!);
    score[one] = 0;
  }
}
