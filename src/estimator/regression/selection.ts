import { workspace } from "../native/workspace.js";
import { shuffle, uniformStream } from "../random.js";
import { PARTS, pooled } from "./part-sums.js";
import { type Problem, patientsIn, problemOf } from "./problem.js";
import { Solver } from "./solver.js";

const SPLITS = 25;

/** The share of half samples in which the lasso selects each feature. Both halves of each split are fitted. */
export function selectionFrequencies(
  sums: readonly Float64Array[],
  whole: Problem,
  solution: { beta: Float64Array; lambda: number },
  seed: number,
): Float64Array {
  const uniform = uniformStream(seed);
  const counts = new Float64Array(whole.features);
  let fits = 0;
  for (let split = 0; split < SPLITS; split++) {
    const order = shuffle([...sums], uniform);
    for (const half of [order.slice(0, PARTS / 2), order.slice(PARTS / 2)]) {
      workspace().scoped(() => {
        const total = pooled(half);
        if (patientsIn(total, whole) === 0) return;
        const solver = new Solver(problemOf(total, whole), 1, solution.beta);
        solver.approximate(solution.lambda);
        for (let j = 0; j < counts.length; j++) if (solver.beta[j] !== 0) counts[j]!++;
        fits++;
      });
    }
  }
  return counts.map((count) => count / fits);
}
