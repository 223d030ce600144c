import { SprimeError } from "../../errors.js";
import { cholesky } from "../matrices.js";
import type { GramProblem } from "./problem.js";

/** Keeps a singular matrix factorable, and is far below any variance that counts. */
const JITTER = 1e-11;
/** A feature of which the others leave less than this unexplained is a combination of them. */
const ALIASED = 1e-8;
/** The variance inflation past which features are called collinear. */
const COLLINEAR = 100;

/** What the patients can tell about each feature's own effect. */
export interface Identification {
  /** The features that vary. */
  readonly varying: readonly number[];
  /** Those of them that are no combination of earlier ones. */
  readonly independent: readonly number[];
  /** Whether a fit with no penalty would leave a degree of freedom. */
  readonly enoughPatients: boolean;
  readonly collinear: readonly number[];
  /** Whether every penalty has only one solution. */
  readonly unique: boolean;
}

export function identify({ gram, width, factors, order, patients }: GramProblem): Identification {
  const varying = [...order].filter((j) => factors[j]! > 0);
  const jittered = patients > varying.length + 1 ? cholesky(gram, width, varying, JITTER) : null;
  if (!jittered) {
    const enoughPatients = varying.length === 0;
    return { varying, independent: varying, enoughPatients, collinear: [], unique: false };
  }
  const variances = varying.map((j) => gram[j * width + j]!);
  const independent = varying.filter((_, a) => jittered.pivots[a]! > ALIASED * variances[a]!);
  const inflations = jittered.inverse().map((row, a) => row[a]! * variances[a]!);
  // Chance alone inflates every variance by this much.
  const chance = patients / (patients - varying.length);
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
