import type { Covariate } from "./covariates.js";
import { inTableOrder, type TableDesign } from "./design.js";

/** What one coefficient stands for. */
export interface TableTerm {
  /** The coefficient's name in the estimator, which treats a column of 0 and 1 as two levels. */
  readonly key: string;
  readonly name: string;
  readonly covariate: Covariate;
  /** `measured` is whether the covariate had a value. */
  readonly kind: Covariate["kind"] | "measured";
  readonly level: string | null;
}

function ownTerms(covariate: Covariate): TableTerm[] {
  const { name, kind, levels } = covariate;
  if (!levels) return [{ key: name, name, covariate, kind, level: null }];
  return levels.slice(1).map((level) => {
    const key = `${name}=${level}`;
    return kind === "binary"
      ? { key, name, covariate, kind, level: null }
      : { key, name: key, covariate, kind, level };
  });
}

/** Every coefficient that a fit can have, in the order of the table's columns. */
export function termsOf({ covariates }: TableDesign, indicators: boolean): TableTerm[] {
  const ordered = inTableOrder(covariates);
  const measured = (indicators ? ordered : []).map((covariate): TableTerm => {
    const name = `${covariate.name}:measured`;
    return { key: name, name, covariate, kind: "measured", level: null };
  });
  return [...ordered.flatMap(ownTerms), ...measured];
}
