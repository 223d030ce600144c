import { workspace } from "../../native/workspace.js";
import type { Objective } from "./objective.js";
import type { Minimum, Penalty } from "./penalty.js";
import { difference, inner, product } from "./quadratic.js";

const MOST_STEPS = 100;
const MOST_HALVINGS = 30;
/** A step moves no standardised coefficient by more than this, or than the largest coefficient if that is more. */
const LONGEST_MOVE = 4;

/** When a fit has converged. */
export interface Convergence {
  /** The squared length of its last step, in standard errors. */
  readonly length: number;
  /**
   * The most that the last step may move one coefficient. With this bound, a separated term keeps growing
   * until its variance reveals it.
   */
  readonly move?: number;
  /** Whether the last step must use newly computed information, so that variances can be taken from it. */
  readonly exactInformation?: boolean;
}

export interface NewtonTask {
  readonly objective: Objective;
  readonly penalty: Penalty;
  /** The parts to fit. */
  readonly mask: number;
  readonly start: Float64Array;
  /** In the workspace: the information somewhere near the start, or zeros. The solver keeps it up to date. */
  readonly information: Float64Array;
  readonly convergence: Convergence;
}

/**
 * Newton's method for every family, with a penalty or with none. Each step uses the exact score, and goes to the
 * penalised minimum of a quadratic. The information costs as much as many scores, so it is computed only every few
 * steps, and BFGS updates it in between.
 */
export function minimize({ objective, penalty, mask, start, information, convergence }: NewtonTask): Minimum {
  const space = workspace();
  const stepsToRenewal = Math.max(4, Math.round(objective.rows.width / 12));
  const costAt = (beta: Float64Array): number => objective.evaluate(beta, mask) + penalty.costOf(beta);
  const renew = (): void => space.scoped(() => information.set(objective.information(mask)));
  return space.scoped(() => {
    let beta = start;
    let cost = costAt(beta);
    if (!Number.isFinite(cost)) {
      beta = objective.withoutCovariates();
      cost = costAt(beta);
    }
    let score = objective.score(mask);
    let isExact = !information.some((value) => value !== 0);
    if (isExact) renew();
    for (let count = 1; count <= MOST_STEPS; count++) {
      const target = space.scoped(() => penalty.minimumOf({ information, score }, beta));
      const step = difference(target.beta, beta);
      const isShort = isLastStep(step, information, objective.likelihood.dispersion(0), convergence);
      if (isShort && (isExact || !convergence.exactInformation)) return target;

      const next = isShort ? undefined : searchLine(beta, step, cost, costAt);
      if (!next && isExact) break;
      if (!next) costAt(beta);
      isExact = !next || count % stepsToRenewal === 0;
      if (isExact) renew();
      if (!next) continue;
      const nextScore = objective.score(mask);
      if (!isExact) updateByBfgs(information, difference(next.beta, beta), difference(score, nextScore));
      [beta, cost, score] = [next.beta, next.cost, nextScore];
    }
    return { beta, converged: false };
  });
}

const largest = (values: Float64Array): number =>
  values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

function isLastStep(
  step: Float64Array,
  information: Float64Array,
  dispersion: number,
  { length, move = Infinity }: Convergence,
): boolean {
  const squares = workspace().scoped(() => inner(step, product(information, step)));
  return squares <= length * Math.max(1e-12, dispersion) && largest(step) < move;
}

/** Halves the step until the cost does not rise. Undefined if it always does. */
function searchLine(
  from: Float64Array,
  step: Float64Array,
  cost: number,
  costAt: (beta: Float64Array) => number,
): { beta: Float64Array; cost: number } | undefined {
  let share = Math.min(1, Math.max(LONGEST_MOVE, largest(from)) / largest(step));
  for (let halving = 0; halving <= MOST_HALVINGS && share > 0; halving++, share /= 2) {
    const beta = from.map((value, j) => value + share * step[j]!);
    const reached = costAt(beta);
    if (reached <= cost + 1e-12 * (100 + Math.abs(cost))) return { beta, cost: reached };
  }
  return undefined;
}

/** The update of Broyden, Fletcher, Goldfarb and Shanno, after which the information explains the last step. */
function updateByBfgs(information: Float64Array, step: Float64Array, change: Float64Array): void {
  const space = workspace();
  space.scoped(() => {
    const expected = product(information, step);
    const [assumed, found] = [inner(step, expected), inner(step, change)];
    // Far less curvature than assumed may be rounding, and would make the next step far too long.
    if (!(found > 1e-3 * assumed)) return;
    const addSquare = ({ byteOffset }: Float64Array, factor: number): void =>
      space.kernel.addOuter(information.byteOffset, byteOffset, byteOffset, factor, step.length);
    addSquare(expected, -1 / assumed);
    addSquare(space.doubles(change), 1 / found);
  });
}
