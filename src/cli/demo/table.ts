import type { CoefficientUpdate } from "../../core/outputs.js";
import { contrastsOf } from "../../observe/readings/contrasts.js";
import { EFFECT_NAMES, isMostlyImputed } from "../../report/words/coefficient-columns.js";
import { decimal, percent } from "../../report/words/numbers.js";
import { BIOMARKERS, OUTCOME, trueEffect } from "../../simulate/hospital-biomarkers.js";
import { demoConfig } from "../../simulate/hospital-config.js";
import { DEATH, trueLogOdds } from "../../simulate/hospital-fate.js";
import { alignedLines } from "../terminal/aligned-lines.js";
import { dayOf } from "./pipeline.js";

const TEXT_COLUMNS = 2;

const number = (value: number | null, decimals = 3): string =>
  value === null ? "none" : decimal(value, decimals);

/** A table of the fitted effects beside the simulation's true ones. */
export function truthTable(update: CoefficientUpdate): string {
  const { family, coefficients } = update;
  const contrastOf = contrastsOf(demoConfig().variables);
  const shown = (value: number): string => number(family === "linear" ? value : Math.exp(value));
  const rows = coefficients.map((coefficient) => {
    const { name, effect, missingRate } = coefficient;
    return [
      name,
      contrastOf(name).words,
      shown(family === "linear" ? meanEffect(name, update) : trueLogOdds(name)),
      effect ? shown(effect.value) : "-",
      effect ? `${shown(effect.low)} to ${shown(effect.high).padStart(6)}` : "cannot tell",
      percent(missingRate),
      isMostlyImputed(coefficient) ? "mostly imputed" : "",
    ];
  });
  const head = ["Covariate", "", "True", EFFECT_NAMES[family], "95% interval", "Imputed", ""];
  return [
    "",
    ...headlines(update),
    "",
    ...alignedLines([head, ...rows], (column) => column < TEXT_COLUMNS),
    "",
  ].join("\n");
}

function headlines({ cohort, family, withOutcome, events, r2, validation }: CoefficientUpdate): string[] {
  if (family === "linear")
    return [`${cohort}: log ${OUTCOME.name} in ${withOutcome} episodes, cross-validated R² ${number(r2, 2)}`];
  const counts = `${cohort}: ${events} deaths within ${DEATH.toDay} days in ${withOutcome} episodes`;
  if (!validation) return [counts];
  const { patients, auc, calibrationSlope, observedOverExpected } = validation;
  return [
    counts,
    `Of ${patients} forecasts made beforehand: AUC ${number(auc, 2)}, calibration slope ` +
      `${number(calibrationSlope, 2)}, observed over expected ${number(observedOverExpected, 2)}`,
  ];
}

/**
 * The mean true effect over the window's days. The days differ only if the demo was stopped soon after the
 * shift.
 */
function meanEffect(name: string, { windowStart, windowEnd }: CoefficientUpdate): number {
  const marker = BIOMARKERS.find((candidate) => candidate.name === name)!;
  const first = Math.max(Math.round(dayOf(windowStart)), 0);
  const days = Array.from({ length: Math.round(dayOf(windowEnd)) - first }, (_, i) => first + i);
  return days.reduce((sum, day) => sum + trueEffect(marker, day), 0) / days.length;
}
