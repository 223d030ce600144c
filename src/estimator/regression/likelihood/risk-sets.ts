import { workspace } from "../../native/workspace.js";
import { type FittedRows, sumByGroup } from "../design/fitted-rows.js";
import type { Derivatives } from "../solver/objective.js";
import { PARTS } from "../solver/part-sums.js";

/** Time is cut into periods with about equally many events. The mean of those at risk moves little in each. */
const PERIODS = 10;

export interface Exposures {
  /** Each row's relative risk, and its expected events. */
  readonly risks: Float64Array;
  readonly expected: Float64Array;
  /** The baseline hazard's step at each tie. */
  readonly steps: Float64Array;
}

/** For each period and part, the sum of the rows, each times its expected events then; and the events seen. */
function exposureByPeriod(
  rows: FittedRows,
  { risks, expected, steps }: Exposures,
): { sums: Float64Array[]; seen: Float64Array } {
  const space = workspace();
  const { count, width, parts, events, eventCount, tieStart } = rows;
  const groups = space.ints(count);
  const inLastPeriod = space.doubles(count);
  const hazards = new Float64Array(PERIODS);
  const seen = new Float64Array(PERIODS * PARTS);
  for (let tie = steps.length - 1, period = 0, before = 0, met = 0; tie >= 0; tie--) {
    if (
      steps[tie]! > 0 &&
      period < PERIODS - 1 &&
      hazards[period]! > 0 &&
      met * PERIODS >= (period + 1) * eventCount
    ) {
      before += hazards[period++]!;
    }
    hazards[period]! += steps[tie]!;
    for (let i = tieStart[tie]!; i < tieStart[tie + 1]!; i++) {
      groups[i] = period * PARTS + parts[i]!;
      inLastPeriod[i] = Math.max(0, expected[i]! - risks[i]! * before);
      seen[groups[i]!]! += events[i]!;
      met += events[i]!;
    }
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
  exposures: Exposures,
  byPart: readonly Derivatives[],
): void {
  const space = workspace();
  const { addOuter, addScaled } = space.kernel;
  const { width } = rows;
  const one = rows.features + 1;
  const totals = byPart.map(({ information }) => information[one * width + one]!);
  space.scoped(() => {
    const { sums, seen } = exposureByPeriod(rows, exposures);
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
  // There is no intercept. Its place keeps the total weight, and is tied to nothing, so that it stays at 0.
  for (const [part, { information, score }] of byPart.entries()) {
    for (let j = 0; j < one; j++) information[one * width + j] = information[j * width + one] = 0;
    information[one * width + one] = totals[part]!;
    score[one] = 0;
  }
}
