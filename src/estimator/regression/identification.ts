import { cholesky } from "../matrices.js";
import type { Problem } from "./problem.js";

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
  /** G⁻¹ on `independent`; null where least squares would leave no degree of freedom. */
  readonly inverse: number[][] | null;
  readonly collinear: readonly number[];
  /** Features whose effects cannot be told apart at all. */
  readonly confounded: readonly number[];
}

export function identify({ gram, width, factors, patients }: Problem): Identification {
  const varying = [...factors.keys()].filter((j) => factors[j]! > 0);
  const unidentified = { varying, independent: varying, inverse: null, collinear: [], confounded: [] };
  const jittered = patients > varying.length + 1 ? cholesky(gram, width, varying, JITTER) : null;
  if (!jittered) return unidentified;
  const independent = varying.filter((_, a) => jittered.pivots[a]! > ALIASED);
  const inverse = cholesky(gram, width, independent)?.inverse();
  if (!inverse) return unidentified;
  const inflation = independent.length === varying.length ? inverse : jittered.inverse();
  const inflatedPast = (limit: number): number[] => varying.filter((_, a) => inflation[a]![a]! > limit);
  // Chance alone inflates every variance by this much.
  const chance = patients / (patients - varying.length);
  const collinear = inflatedPast(COLLINEAR * chance);
  return { varying, independent, inverse, collinear, confounded: inflatedPast(1 / ALIASED) };
}
