import { SprimeError } from "../../../errors.js";
import { workspace } from "../../native/workspace.js";
import { termsIn } from "../design/blocks.js";
import type { GramProblem } from "../solver/gram-problem.js";

/** Keeps a singular matrix factorable, and is far below any variance that counts. */
const JITTER = 1e-11;
/** A feature is aliased if the others explain all but this share of its variance. */
const ALIASED = 1e-8;
/** The variance inflation past which features are called collinear. */
const COLLINEAR = 100;

/** What the rows can tell about each feature's own effect. */
export interface Identification {
  /** The features that vary. */
  readonly varying: readonly number[];
  /** The varying features that are not linear combinations of earlier ones. */
  readonly independent: readonly number[];
  /** Whether a fit with no penalty would leave a degree of freedom. */
  readonly enoughPatients: boolean;
  readonly collinear: readonly number[];
  /** Whether every penalty has only one solution. */
  readonly unique: boolean;
}

/**
 * For each chosen feature, the variance that those before it leave unexplained, and its entry on the diagonal of the
 * inverse. Null where there is no feature, or no inverse.
 */
function sweepJittered(
  gram: Float64Array,
  width: number,
  chosen: readonly number[],
): { pivots: number[]; precisions: number[] } | null {
  const space = workspace();
  return space.scoped(() => {
    const matrix = space.doubles(gram);
    const rows = space.ints(chosen).byteOffset;
    space.kernel.mirrorLower(matrix.byteOffset, width);
    const pivots = chosen.map((j) => {
      const pivot = matrix[j * width + j]! + JITTER;
      matrix[j * width + j] = pivot;
      space.kernel.sweepPivot(matrix.byteOffset, width, j, rows, chosen.length);
      return pivot;
    });
    const isPositive = pivots.length > 0 && pivots.every((pivot) => pivot > 0);
    return isPositive ? { pivots, precisions: chosen.map((j) => matrix[j * width + j]!) } : null;
  });
}

export function identify({ gram, width, factors, blocks }: GramProblem, rows: number): Identification {
  const varying = termsIn(blocks).filter((j) => factors[j]! > 0);
  const jittered = rows > varying.length + 1 ? sweepJittered(gram, width, varying) : null;
  if (!jittered) {
    const enoughPatients = varying.length === 0;
    return { varying, independent: varying, enoughPatients, collinear: [], unique: false };
  }
  const variances = varying.map((j) => gram[j * width + j]!);
  const independent = varying.filter((_, a) => jittered.pivots[a]! > ALIASED * variances[a]!);
  const inflations = jittered.precisions.map((precision, a) => precision * variances[a]!);
  // Chance alone inflates every variance by this much.
  const chance = rows / (rows - varying.length);
  const collinear = varying.filter((_, a) => inflations[a]! > COLLINEAR * chance);
  const unique = inflations.every((inflation) => inflation <= 1 / ALIASED);
  return { varying, independent, enoughPatients: true, collinear, unique };
}

export function requireEnoughPatients(
  fit: string,
  { varying, enoughPatients }: Identification,
  patients: number,
): void {
  if (enoughPatients) return;
  throw new SprimeError(
    `${fit} has too few patients: ${varying.length} coefficients need at least ${varying.length + 2} ` +
      `patients with an outcome, and there are ${patients}. Use the lasso, or fewer covariates`,
  );
}
