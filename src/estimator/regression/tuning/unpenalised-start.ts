import { workspace } from "../../native/workspace.js";
import { ALL_PARTS } from "../design/folds.js";
import { runawayTerms, variancesOf } from "../diagnostics/separation.js";
import type { Standardization } from "../solver/gram-problem.js";
import type { Objective } from "../solver/objective.js";
import { Path } from "./path.js";

/** The standardization under which only these terms are fitted, in this order. */
export function onlyTerms({ rows }: Objective, terms: readonly number[], kept: number): Standardization {
  const factors = new Float64Array(rows.features);
  for (const j of terms) factors[j] = Number(rows.factors[j]! > 0);
  return { width: rows.width, features: rows.features, factors, order: workspace().ints(terms), kept };
}

/**
 * Maximum likelihood on some terms, and the score there. Terms whose coefficients would be infinite are
 * restrained from now on, and returned.
 */
export function fitUnpenalised(
  objective: Objective,
  terms: readonly number[],
): { beta: Float64Array; score: Float64Array; restrained: number[] } {
  return workspace().scoped(() => {
    let beta = objective.withoutCovariates();
    let restrained: number[] = [];
    if (terms.length > 0) {
      const path = new Path(objective, onlyTerms(objective, terms, terms.length), 1, beta);
      const atStart = variancesOf(path.expansion.whole, terms);
      beta = path.solve(0).beta;
      path.anchorAt(beta);
      restrained = runawayTerms(terms, atStart, path.expansion.whole);
      if (restrained.length > 0) {
        objective.restrain(restrained);
        path.anchorAt(objective.withoutCovariates());
        beta = path.solve(0).beta;
      }
    }
    objective.evaluate(beta, ALL_PARTS);
    return { beta, score: objective.score(ALL_PARTS).slice(), restrained };
  });
}
