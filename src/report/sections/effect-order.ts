import type { EffectRow, ReportSubject } from "../subject.js";
import { isMostlyImputed } from "../words/coefficient-columns.js";

/** Of a set of small plots, the rest are folded. */
export const PLOTS_SHOWN = 12;

export const EFFECT_ORDER =
  "The surest effects come first, and covariates that are mostly imputed come last.";
export const SAME_ORDER = "They are in the order of the table of effects.";

/** The one order of a report's covariates. */
export function ranked(rows: readonly EffectRow[]): EffectRow[] {
  const sureness = ({ effect }: EffectRow): number =>
    effect ? Math.abs(effect.value) / (effect.high - effect.low) : -1;
  return rows.toSorted((a, b) => +isMostlyImputed(a) - +isMostlyImputed(b) || sureness(b) - sureness(a));
}

/** Puts each covariate where the first of its coefficients is: `NAME`, or `NAME=LEVEL`. */
export function inEffectOrder<Named extends { readonly name: string }>(
  { effects }: ReportSubject,
  covariates: readonly Named[],
): Named[] {
  const names = ranked(effects.rows).map(({ name }) => name);
  const placed = covariates.map((covariate) => {
    const at = names.findIndex((name) => name === covariate.name || name.startsWith(`${covariate.name}=`));
    return { covariate, at: at < 0 ? names.length : at };
  });
  return placed.sort((a, b) => a.at - b.at).map(({ covariate }) => covariate);
}
