import { firstNumbers, gramOf, sweep } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";
import type { Coding } from "../window/coding.js";

/** A term is aliased if the others explain all but this share of its variance. */
const ALIASED = 1e-10;
/**
 * Imputation adds a little noise to an aliased term, which then shows as a variance inflation of at least
 * this.
 */
const BLURRED_ALIAS = 1e4;

export interface TermAliases {
  /** Terms that are no combination of earlier ones. */
  readonly independent: readonly number[];
  /** Terms whose effects cannot be told from each other's. */
  readonly confounded: readonly number[];
  /** For each term, the factor by which the others inflate its variance. */
  readonly inflations: readonly number[];
}

export function findAliases(z: Float64Array, { terms, features, width }: Coding): TermAliases {
  return workspace().scoped(() => {
    const all = firstNumbers(terms.length);
    const gram = gramOf(z, width);
    const constant = gram.slice(features * width);
    const spreads = all.map((j) =>
      Math.sqrt(Math.abs(gram[j * width + j]! - constant[j]! ** 2 / constant[features]!)),
    );
    const aliased = sweep(gram, width, [features, ...all], ALIASED);
    const independent = all.filter((j) => !aliased.includes(j));
    const inflations = all.map((j) => gram[j * width + j]! * spreads[j]! ** 2);
    const inflated = independent.filter((j) => inflations[j]! > BLURRED_ALIAS);
    const blurred = inflated.some((j) => terms[j]!.hasGaps) ? inflated : [];
    const isPart = (j: number): boolean =>
      aliased.some((k) => Math.abs(gram[j * width + k]!) * spreads[j]! > 1e-5 * spreads[k]!);
    return {
      independent,
      confounded: all.filter((j) => aliased.includes(j) || blurred.includes(j) || isPart(j)),
      inflations,
    };
  });
}
