import { workspace } from "../../native/workspace.js";
import { rowsIn } from "../design/fitted-rows.js";
import { ALL_PARTS, FOLD_MASKS } from "../design/folds.js";
import { CoordinateDescent } from "../solver/coordinate-descent.js";
import { type GramProblem, patientsIn, type Standardization } from "../solver/gram-problem.js";
import type { Objective } from "../solver/objective.js";
import { PARTS, pooled } from "../solver/part-sums.js";
import {
  difference,
  inner,
  product,
  withIntercept,
  workingProblem,
  workingSums,
} from "../solver/quadratic.js";

/** The quadratic stands for the loss while the predictors move by less than this, as a root mean square, */
const NEAR = 0.07;
/** and no one term moves any row's predictor by more than this. */
const NEAR_FOR_A_ROW = 1.5;

interface Pool {
  readonly sums: Float64Array;
  readonly problem: GramProblem;
}

/**
 * Each part's loss as a quadratic around one β, the anchor. Near the anchor, a fit to any set of parts and its
 * loss on the others follow from these sums, with no pass over the rows.
 */
export class Expansion {
  /** In the workspace, like all that this holds. */
  readonly sums: readonly Float64Array[];
  private readonly pools = new Map<number, Pool>();
  private lossesAtAnchor: number[] | undefined;

  constructor(
    private readonly objective: Objective,
    private readonly standardization: Standardization,
    readonly anchor: Float64Array,
  ) {
    const { width, features } = objective.rows;
    objective.evaluate(anchor, ALL_PARTS);
    const byPart = objective.byPart(ALL_PARTS, workspace().doubles(PARTS * width * width));
    this.sums = byPart.map((derivatives) => workingSums(derivatives, anchor, features));
    this.addPool(ALL_PARTS, pooled(this.sums));
  }

  get whole(): GramProblem {
    return this.pools.get(ALL_PARTS)!.problem;
  }

  /** Makes ready for fits that leave out a fold. */
  poolFolds(): void {
    if (this.pools.size > 1) return;
    for (const heldOut of FOLD_MASKS) {
      this.addPool(ALL_PARTS ^ heldOut, pooled(this.sums.filter((_, part) => !((heldOut >> part) & 1))));
    }
  }

  /** A copy, without the working outcome. */
  information(mask: number): Float64Array {
    const { width, features } = this.standardization;
    const information = workspace().doubles(this.pools.get(mask)!.sums);
    for (let j = 0; j < width; j++) information[features * width + j] = information[j * width + features] = 0;
    return information;
  }

  /** The penalised minimum of these parts' quadratic. */
  solve(mask: number, lambda: number, gamma: number, start: Float64Array): Float64Array {
    const { problem } = this.pools.get(mask)!;
    return workspace().scoped(() => {
      const solver = new CoordinateDescent(problem, gamma, start);
      solver.approximate((lambda * rowsIn(this.objective.rows, mask)) / problem.patients);
      return withIntercept(problem, solver);
    });
  }

  /** How far β is from the anchor. Up to 1, the quadratic stands for the loss. */
  distanceTo(beta: Float64Array): number {
    const { reach } = this.objective.rows;
    const { sums, problem } = this.pools.get(ALL_PARTS)!;
    const move = difference(beta, this.anchor);
    const squares = workspace().scoped(() => inner(move, product(sums, move)));
    const ofRow = move.reduce((most, value, j) => Math.max(most, Math.abs(value) * reach[j]!), 0);
    return Math.max(Math.sqrt(Math.max(0, squares) / problem.patients) / NEAR, ofRow / NEAR_FOR_A_ROW);
  }

  /** For a β near the anchor. */
  heldOutLoss(fold: number, beta: Float64Array): number {
    const space = workspace();
    const { width, features } = this.standardization;
    this.lossesAtAnchor ??= this.objective.heldOutLosses(this.anchor, FOLD_MASKS);
    return space.scoped(() => {
      const contrast = space.doubles(beta);
      contrast[features] = -1;
      let loss = this.lossesAtAnchor![fold]!;
      for (const [part, sums] of this.sums.entries()) {
        if (!((FOLD_MASKS[fold]! >> part) & 1)) continue;
        const squares = space.kernel.quadraticForm(sums.byteOffset, contrast.byteOffset, width);
        loss += (squares - patientsIn(sums, this.standardization)) / 2;
      }
      return loss;
    });
  }

  private addPool(mask: number, sums: Float64Array): void {
    this.pools.set(mask, { sums, problem: workingProblem(sums, this.standardization) });
  }
}
