import { inverseOf } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";
import { termsIn } from "../design/blocks.js";
import type { FittedRows } from "../design/fitted-rows.js";
import type { GramProblem } from "../solver/gram-problem.js";
import { separates } from "./concordance.js";

/**
 * A coefficient counts as diverging if its variance grows by this factor between the start and the solution.
 */
const RUNAWAY = 1e4;

export function variancesOf({ gram, width, totalWeight }: GramProblem, terms: readonly number[]): number[] {
  return workspace().scoped(() => {
    const jittered = workspace().doubles(gram);
    for (const j of terms) jittered[j * width + j]! += 1e-10;
    const inverse = inverseOf(jittered, width, terms);
    return terms.map((j) => (inverse ? inverse[j * width + j]! / totalWeight : Infinity));
  });
}

/** Of some unpenalised terms, those for which the likelihood has no maximum. */
export function runawayTerms(
  terms: readonly number[],
  atStart: readonly number[],
  solved: GramProblem,
): number[] {
  const variances = variancesOf(solved, terms);
  return terms.filter((_, a) => variances[a]! > RUNAWAY * atStart[a]!);
}

/** The terms that alone put the events on one side of the rest. */
export function separatingTerms(rows: FittedRows): number[] {
  const { z, width, blocks } = rows;
  return termsIn(blocks).filter((j) => rows.factors[j]! > 0 && separates(rows, (row) => z[row * width + j]!));
}

/** The terms that carry a fit: those with at least a fifth of the largest coefficient. */
export function leadingTerms(beta: Float64Array, features: number): number[] {
  const sizes = Array.from(beta.subarray(0, features), Math.abs);
  const largest = Math.max(...sizes);
  return [...sizes.keys()].filter((j) => sizes[j]! > largest / 5);
}
