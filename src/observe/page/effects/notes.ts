import { EFFECT_NAMES, estimateNote, HOLLOW_NOTE } from "../../../report/words/coefficient-columns.js";
import type { ModelView } from "../parts/view.js";
import { givesRatios } from "./covariate.js";

const sentences = (...all: (string | false)[]): string => all.filter(Boolean).join(" ");

/** What stands above the table. */
export function effectsLead(model: ModelView): string {
  const meanings = {
    linear: `It is a change in ${model.outcome}.`,
    logistic: "Above 1 goes with a higher risk.",
    cox: "Above 1 goes with a higher rate of the event, among those still followed.",
  };
  const plot = givesRatios(model)
    ? "The plot shows measurements for one standard deviation, so that rows compare, and levels as printed."
    : "The plot shows it in standard deviations of the outcome, for one of the covariate.";
  return sentences(
    `The ${EFFECT_NAMES[model.family].toLowerCase()} is the number to report.`,
    meanings[model.family],
    "It is adjusted for the other covariates, and allows for the gaps.",
    plot,
    HOLLOW_NOTE,
  );
}

/** How to read the other columns. */
export function effectsKey({ family, lambda, isWeak, coefficients }: ModelView): string {
  return sentences(
    coefficients.some(({ isLog }) => isLog) && "One log unit is a 2.72-fold rise.",
    "q is p corrected for the number of covariates.",
    estimateNote(family, lambda, "forecasts"),
    isWeak
      ? "Selected is left blank, as a model this weak selects by chance."
      : "Selected is how often the penalty leaves the covariate in, in fits on half the patients.",
    "Imputed is the share of episodes that lack it.",
  );
}

export function selectionChanges({ entered, left, version, isWeak, coefficients }: ModelView): string {
  if (version === 1 || isWeak) return "";
  const imputed = new Set(coefficients.filter((one) => one.isMostlyImputed).map(({ name }) => name));
  const listed = (names: readonly string[]): string =>
    names.map((name) => (imputed.has(name) ? `${name} (mostly imputed)` : name)).join(", ");
  return sentences(
    entered.length > 0 && `Entered at the last refit: ${listed(entered)}.`,
    left.length > 0 && `Dropped at the last refit: ${listed(left)}.`,
  );
}
