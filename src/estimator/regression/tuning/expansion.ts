import { workspace } from "../../native/workspace.js";
import { type FittedRows, isLarge, sumByGroup } from "../design/fitted-rows.js";
import { FOLD_MASKS } from "../design/folds.js";
import { CoxLikelihood } from "../likelihood/cox.js";
import { ALL_PARTS, type Derivatives, type EventLikelihood, PARTS } from "../likelihood/likelihood.js";
import { CoordinateDescent } from "../solver/coordinate-descent.js";
import { type GramProblem, type Standardization, weightIn } from "../solver/gram-problem.js";
import { type Objective, rowsIn } from "../solver/objective.js";
import { addByPart, pooled, roomForParts, sumsOfParts } from "../solver/part-sums.js";
import {
  difference,
  inner,
  product,
  withIntercept,
  workingProblem,
  workingSums,
} from "../solver/quadratic.js";
import { centreOnRiskSets } from "./risk-sets.js";

export type EventObjective = Objective<FittedRows, EventLikelihood>;

/** The quadratic approximates the loss well while the root mean square of the predictors' moves is below this. */
const NEAR = 0.07;
/** No one term may move any row's predictor by more than this, either. */
const NEAR_FOR_A_ROW = 1.5;

/** In a large design both bounds are wider by this factor. The held-out losses then err alike at every λ. */
const WIDENING = 4;

interface Pool {
  readonly sums: Float64Array;
  readonly problem: GramProblem;
}

function derivativesByPart(objective: EventObjective, beta: Float64Array): Derivatives[] {
  const { rows, likelihood } = objective;
  const { z, width, parts, partSizes } = rows;
  objective.evaluate(beta, ALL_PARTS);
  const room = roomForParts(width);
  addByPart(room, z, width, parts, likelihood.weights);
  const scores = sumByGroup(rows, likelihood.residuals, parts, PARTS);
  const byPart = sumsOfParts(room, width).map((information, part) => ({ information, score: scores[part]! }));
  if (likelihood instanceof CoxLikelihood) centreOnRiskSets(rows, likelihood, byPart);
  for (const [part, derivatives] of byPart.entries()) objective.addRidge(derivatives, partSizes[part]!);
  return byPart;
}

/**
 * Each part's loss as a quadratic around one β, the anchor. Near the anchor, a fit to any set of parts and its
 * loss on the others follow from these sums, with no pass over the rows.
 */
export class Expansion {
  /** Each part's working sums. Like all the arrays of this class, they are in the workspace. */
  readonly sums: readonly Float64Array[];
  private readonly pools = new Map<number, Pool>();
  private lossesAtAnchor: number[] | undefined;

  constructor(
    private readonly objective: EventObjective,
    private readonly standardization: Standardization,
    readonly anchor: Float64Array,
  ) {
    this.sums = derivativesByPart(objective, anchor).map((part) =>
      workingSums(part, anchor, objective.rows.features),
    );
    this.addPool(ALL_PARTS, pooled(this.sums));
  }

  get whole(): GramProblem {
    return this.pools.get(ALL_PARTS)!.problem;
  }

  /** Pools the sums for the fits that each leave out one fold. */
  poolFolds(): void {
    if (this.pools.size > 1) return;
    for (const heldOut of FOLD_MASKS) {
      this.addPool(ALL_PARTS ^ heldOut, pooled(this.sums.filter((_, part) => !((heldOut >> part) & 1))));
    }
  }

  /** A copy of these parts' information, with the working outcome's row and column zeroed. */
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
      solver.approximate((lambda * rowsIn(this.objective.rows, mask)) / problem.totalWeight);
      return withIntercept(problem, solver);
    });
  }

  /** How far β is from the anchor. Up to 1, the quadratic stands for the loss. */
  distanceTo(beta: Float64Array): number {
    const { rows } = this.objective;
    const { sums, problem } = this.pools.get(ALL_PARTS)!;
    const move = difference(beta, this.anchor);
    const squares = workspace().scoped(() => inner(move, product(sums, move)));
    const ofRow = move.reduce((most, value, j) => Math.max(most, Math.abs(value) * rows.reach[j]!), 0);
    const distance = Math.max(
      Math.sqrt(Math.max(0, squares) / problem.totalWeight) / NEAR,
      ofRow / NEAR_FOR_A_ROW,
    );
    return isLarge(rows) ? distance / WIDENING : distance;
  }

  /** A fold's held-out loss by the quadratic approximation, so β must be near the anchor. */
  heldOutLoss(fold: number, beta: Float64Array): number {
    const space = workspace();
    const { width, features } = this.standardization;
    this.lossesAtAnchor ??= this.objective.likelihood.heldOutLosses(
      this.objective.predict(this.anchor),
      FOLD_MASKS,
    );
    return space.scoped(() => {
      const contrast = space.doubles(beta);
      contrast[features] = -1;
      let loss = this.lossesAtAnchor![fold]!;
      for (const [part, sums] of this.sums.entries()) {
        if (!((FOLD_MASKS[fold]! >> part) & 1)) continue;
        const squares = space.kernel.quadraticForm(sums.byteOffset, contrast.byteOffset, width);
        loss += (squares - weightIn(sums, this.standardization)) / 2;
      }
      return loss;
    });
  }

  private addPool(mask: number, sums: Float64Array): void {
    this.pools.set(mask, { sums, problem: workingProblem(sums, this.standardization) });
  }
}
