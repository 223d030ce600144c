import { isMostlyImputed } from "../../report/words/coefficient-columns.js";
import { type Metric, metricsPer, type ScrapedGroup } from "./metric.js";

const ofVariable = metricsPer(({ variables }) => variables, { variable: ({ name }) => name });
const ofCoefficient = metricsPer(({ update }) => update?.coefficients, { covariate: ({ name }) => name });

export const VARIABLE_METRICS: readonly Metric<ScrapedGroup>[] = [
  ofVariable("sprime_missing_rate", "Share of the window that lacks a variable", (v) => v.missingRate),
  ofVariable("sprime_recent_missing_rate", "The same among the newest episodes", (v) => v.recentMissingRate),
  ofVariable(
    "sprime_recent_shift",
    "The newest episodes' mean less the others', in standard deviations",
    (v) => v.recentShift,
  ),
];

export const COEFFICIENT_METRICS: readonly Metric<ScrapedGroup>[] = [
  ofCoefficient("sprime_coefficient", "Penalised estimate per unit, after the transform", (c) => c.estimate),
  ofCoefficient("sprime_coefficient_low", "The lower of the estimate and sprime_effect_low", (c) => c.low),
  ofCoefficient(
    "sprime_coefficient_high",
    "The higher of the estimate and sprime_effect_high",
    (c) => c.high,
  ),
  ofCoefficient("sprime_coefficient_standardized", "Standardised estimate", (c) => c.standardized),
  ofCoefficient("sprime_coefficient_selected", "1 if the estimate is not zero", (c) => Number(c.selected)),
  ofCoefficient(
    "sprime_coefficient_selection_frequency",
    "Share of the resampled fits that select it",
    (c) => c.selectionFrequency,
  ),
];

export const EFFECT_METRICS: readonly Metric<ScrapedGroup>[] = [
  ofCoefficient("sprime_effect", "Unpenalised effect per unit; of a ratio, its log", (c) => c.effect?.value),
  ofCoefficient("sprime_effect_low", "Lower end of its 95% interval", (c) => c.effect?.low),
  ofCoefficient("sprime_effect_high", "Upper end of its 95% interval", (c) => c.effect?.high),
  ofCoefficient("sprime_effect_p", "Its p value", (c) => c.effect?.p),
  ofCoefficient("sprime_effect_q", "Its p value, corrected for the number of effects", (c) => c.effect?.q),
  {
    name: "sprime_covariate_info",
    help: "Always 1. Its labels say what the effect compares, and mark a covariate that is mostly imputed",
    labels: ["covariate", "contrast", "caveat"],
    read: ({ update, contrastOf }) =>
      (update?.coefficients ?? []).map((coefficient) => {
        const { name } = coefficient;
        return [1, name, contrastOf(name).words, isMostlyImputed(coefficient) ? "mostly imputed" : ""];
      }),
  },
];
