import { coefficientsInUse, eventWarnings } from "./event-warnings.js";
import type { Refitted } from "./refitted.js";
import { shapeWarnings } from "./shape-warnings.js";

const MOSTLY_MISSING = 0.5;
const PATIENTS_A_COEFFICIENT = 5;
const GAPS_WITHOUT_DONOR = 0.05;

export interface Findings extends Refitted {
  readonly missingRates: readonly number[];
  /** The share of gaps that had no donor. */
  readonly withoutDonor: number;
}

const percent = (share: number): string => `${Math.min(share < 1 ? 99 : 100, Math.round(100 * share))}%`;

function columnWarnings({ table, design: { terms }, regression, unfitted }: Findings): string[] {
  const { scales } = table;
  const constant = (name: string): string =>
    `constant: ${name} does not vary among the patients with an outcome, so it is not fitted`;
  const ofColumns = scales.columns.flatMap(({ name }, c) => {
    if (scales.observed[c] === 0)
      return `absent: no patient has ${name}, so it is neither imputed nor fitted`;
    if (unfitted.includes(c)) return [];
    const first = scales.firstFeature[c]!;
    const own = terms.slice(first, scales.firstFeature[c + 1]);
    const unvarying = own.filter((_, k) => regression.factors[first + k] === 0);
    return unvarying.length === own.length ? constant(name) : unvarying.map((term) => constant(term.name));
  });
  const unvarying = terms.filter(
    ({ isMeasured, sameAs }, j) => isMeasured && !sameAs && regression.factors[j] === 0,
  );
  return [...ofColumns, ...unvarying.map(({ name }) => constant(name))];
}

function gapWarnings({ table, design: { terms }, missingRates, withoutDonor, filled }: Findings): string[] {
  const warnings: string[] = [];
  const sparse = table.scales.columns.flatMap(({ name }, c) =>
    missingRates[c]! > MOSTLY_MISSING && missingRates[c]! < 1
      ? [`${name} (${percent(missingRates[c]!)})`]
      : [],
  );
  if (sparse.length > 0) {
    warnings.push(
      `mostly-missing: most patients lack ${sparse.join(", ")}, so the values fitted there are mostly imputed`,
    );
  }
  const repeated = terms.flatMap(({ name, sameAs }) => (sameAs ? [`${name} (as ${sameAs})`] : []));
  if (repeated.length > 0) {
    warnings.push(
      `measured-together: an indicator that repeats another is not fitted, and the other stands for both: ${repeated.join(", ")}`,
    );
  }
  if (withoutDonor >= GAPS_WITHOUT_DONOR) {
    warnings.push(
      `no-donors: ${percent(withoutDonor)} of gaps have no donor, and were filled by the linear model`,
    );
  }
  if (filled.donorsCapped) {
    warnings.push(
      "donors-capped: common patterns use a random sample of their donors, where the paper uses all",
    );
  }
  return warnings;
}

function fitWarnings({ design, observations, regression }: Findings): string[] {
  const { terms } = design;
  const collinear = regression.identification.collinear.filter((j) => j < terms.length);
  const coefficients = coefficientsInUse(design, regression);
  const withOutcome = observations.rows.length;
  const warnings = [...regression.warnings];
  if (regression.weak) {
    warnings.push(
      "weak-model: in cross-validation the model does no better than one with no covariates, or too little to tell from chance, so what it selects means little",
    );
  }
  if (collinear.length > 0) {
    const names = collinear
      .toSorted((a, b) => a - b)
      .map((j) => terms[j]!.name)
      .join(", ");
    warnings.push(
      `collinear: ${names} are collinear with other covariates, so their own effects are uncertain`,
    );
  }
  if (withOutcome < PATIENTS_A_COEFFICIENT * coefficients) {
    warnings.push(
      `few-patients: too few patients with an outcome (${withOutcome}) for the covariates (${coefficients}), so the fit is unstable`,
    );
  }
  if (!regression.converged) {
    warnings.push("not-converged: the solver did not converge, so the coefficients are approximate");
  }
  return warnings;
}

/** What a statistician would want to know of a refit, each as `code: sentence`. */
export function warningsOf(findings: Findings): string[] {
  return [
    ...fitWarnings(findings),
    ...eventWarnings(findings),
    ...shapeWarnings(findings),
    ...columnWarnings(findings),
    ...gapWarnings(findings),
  ];
}
