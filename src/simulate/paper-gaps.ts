import type { Draws } from "./paper-random.js";

/**
 * A patient takes a pattern of the second group with probability 1 / (1 + exp(bε + c)), where ε is
 * their error term, and otherwise one of the first with probability a.
 */
export interface GapRule {
  readonly a: number;
  readonly b: number;
  readonly c: number;
}

/** The share of patients with a gap, in percent. */
export type MissingRate = 60 | 90;

/** The covariates that patterns A1 to A6 lack, counted from 1 as in the paper. */
const FIRST_GROUP = [[3], [6], [9], [1, 4], [1, 7], [4, 7]];

/** A7 to A12. The paper's table also has A11 lack X11, which its text says is always observed. */
const SECOND_GROUP = [
  [1, 2, 3],
  [4, 5, 6],
  [7, 8, 9],
  [1, 2, 3, 4, 5, 6],
  [1, 2, 3, 7, 8, 9],
  [4, 5, 6, 7, 8, 9],
];

/** Scenario 1's rules, for R² from 0.1 to 0.9. */
const RULES = {
  60: {
    a: [0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1],
    b: [-1.5, -1.5, -1.5, -1.5, -1.5, -1.5, -2, -2, -4],
    c: [-4, -2, -2, -1.5, -1.5, -1, -1, -1, -1],
  },
  90: {
    a: [0.75, 0.75, 0.75, 0.75, 0.75, 0.75, 0.75, 0.75, 0.65],
    b: [-1.5, -1.5, -2, -2, -3, -3, -3.5, -3.5, -4],
    c: [-4, -4, -4, -4, -4, -4, -4, -4, -4],
  },
} as const;

/** The paper's rule for the nearest R² that it lists. */
export function gapRule(missing: MissingRate, r2: number): GapRule {
  const at = Math.min(Math.max(Math.round(r2 * 10), 1), 9) - 1;
  const { a, b, c } = RULES[missing];
  return { a: a[at]!, b: b[at]!, c: c[at]! };
}

/** A copy of `full`, which holds one row for each of `errors`, with NaN in the paper's patterns. */
export function withGaps(
  full: Float64Array,
  errors: Float64Array,
  rule: GapRule,
  draws: Draws,
): Float64Array {
  const p = full.length / errors.length;
  const x = full.slice();
  errors.forEach((error, i) => {
    let lacking: readonly number[] = [];
    if (draws.uniform() < 1 / (1 + Math.exp(rule.b * error + rule.c))) lacking = draws.pick(SECOND_GROUP);
    else if (draws.uniform() < rule.a) lacking = draws.pick(FIRST_GROUP);
    for (const j of lacking) if (j <= p) x[i * p + j - 1] = NaN;
  });
  return x;
}
