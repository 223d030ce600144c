import { workspace } from "../../native/workspace.js";
import { blockOf } from "../design/blocks.js";
import { runawayTerms, variancesOf } from "../diagnostics/separation.js";
import { ALL_PARTS } from "../likelihood/likelihood.js";
import type { EventObjective } from "./expansion.js";
import { Path } from "./path.js";

/**
 * Maximum likelihood on some terms, and the score there. Terms whose coefficients would be infinite get a
 * firm ridge from now on, and are returned.
 */
export function fitUnpenalised(
  objective: EventObjective,
  terms: readonly number[],
): { beta: Float64Array; score: Float64Array; restrained: number[] } {
  return workspace().scoped(() => {
    let beta = objective.withoutCovariates();
    let restrained: number[] = [];
    if (terms.length > 0) {
      const path = new Path(
        objective,
        terms.map((j) => blockOf(j, 0)),
        1,
        beta,
      );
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
