import { workspace } from "../../native/workspace.js";
import { rowsIn } from "../design/fitted-rows.js";
import { CoordinateDescent } from "./coordinate-descent.js";
import type { Standardization } from "./gram-problem.js";
import type { Objective } from "./objective.js";
import { PARTS, pooled } from "./part-sums.js";
import { difference, inner, product, withIntercept, workingProblem, workingSums } from "./quadratic.js";

const STEPS = 100;
const HALVINGS = 30;
/** The squared length, in standard errors, of a step after which a fit stands. */
const TOLERANCE = { rough: 0.02, exact: 1e-9 } as const;

export interface NewtonTask {
  readonly objective: Objective;
  readonly standardization: Standardization;
  readonly lambda: number;
  readonly gamma: number;
  /** The parts to fit, a β to start from, and their information somewhere near it. */
  readonly mask: number;
  readonly start: Float64Array;
  readonly information: Float64Array;
  readonly precision: keyof typeof TOLERANCE;
}

/**
 * Minimises loss/n + λΣ|β|^γ by weighted least squares around coordinate descent. Each step uses the exact
 * score. The information costs a score for every few terms, so between its renewals BFGS keeps it current.
 */
export function minimize(task: NewtonTask): { beta: Float64Array; converged: boolean } {
  const { objective, mask, precision } = task;
  const { width } = objective.rows;
  const space = workspace();
  const renewal = Math.max(4, Math.round(width / 12));
  return space.scoped(() => {
    const information = space.doubles(task.information);
    let beta = task.start;
    let cost = costAt(task, beta);
    if (!Number.isFinite(cost)) {
      beta = objective.withoutCovariates();
      cost = costAt(task, beta);
    }
    let score = objective.score(mask);
    for (let count = 1; count <= STEPS; count++) {
      const { target, solved } = space.scoped(() => proposal(task, information, score, beta));
      let step = difference(target, beta);
      const length = space.scoped(() => inner(step, product(information, step)));
      if (length <= TOLERANCE[precision]) return { beta: target, converged: solved };

      let next = target;
      let nextCost = costAt(task, next);
      for (let halving = 0; !(nextCost <= cost + 1e-12 * Math.abs(cost)); halving++) {
        if (halving === HALVINGS) return { beta, converged: false };
        step = step.map((value) => value / 2);
        next = beta.map((value, j) => value + step[j]!);
        nextCost = costAt(task, next);
      }
      const nextScore = objective.score(mask);
      if (count % renewal === 0) renew(information, objective, mask);
      else learnCurvature(information, step, difference(score, nextScore));
      [beta, cost, score] = [next, nextCost, nextScore];
    }
    return { beta, converged: false };
  });
}

function costAt({ objective, standardization, mask, lambda, gamma }: NewtonTask, beta: Float64Array): number {
  let penalty = 0;
  for (const j of standardization.order.subarray(standardization.kept))
    penalty += Math.abs(beta[j]!) ** gamma;
  return objective.evaluate(beta, mask) + rowsIn(objective.rows, mask) * lambda * penalty;
}

/** Where the quadratic at β has its penalised minimum. */
function proposal(
  { objective, standardization, mask, lambda, gamma, precision }: NewtonTask,
  information: Float64Array,
  score: Float64Array,
  beta: Float64Array,
): { target: Float64Array; solved: boolean } {
  const sums = workingSums(
    { information: workspace().doubles(information), score },
    beta,
    standardization.features,
  );
  const problem = workingProblem(sums, standardization);
  const solver = new CoordinateDescent(problem, gamma, beta);
  const weighted = (lambda * rowsIn(objective.rows, mask)) / problem.patients;
  let solved = true;
  if (precision === "exact") solved = solver.solve(weighted);
  else solver.approximate(weighted);
  return { target: withIntercept(problem, solver), solved };
}

function renew(information: Float64Array, objective: Objective, mask: number): void {
  workspace().scoped(() => {
    const byPart = objective.byPart(mask, workspace().doubles(PARTS * information.length));
    information.set(pooled(byPart.map((part) => part.information)));
  });
}

/** The update of Broyden, Fletcher, Goldfarb and Shanno, after which the information explains the last step. */
function learnCurvature(information: Float64Array, step: Float64Array, change: Float64Array): void {
  const space = workspace();
  space.scoped(() => {
    const expected = product(information, step);
    const [assumed, found] = [inner(step, expected), inner(step, change)];
    // Far less curvature than assumed may be rounding, and would make the next step wild.
    if (!(found > 1e-3 * assumed)) return;
    const seen = space.doubles(change).byteOffset;
    space.kernel.addOuter(
      information.byteOffset,
      expected.byteOffset,
      expected.byteOffset,
      -1 / assumed,
      step.length,
    );
    space.kernel.addOuter(information.byteOffset, seen, seen, 1 / found, step.length);
  });
}
