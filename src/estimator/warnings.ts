import { featureName } from "./coefficients.js";
import type { Regression } from "./regression/regress.js";
import type { Scales } from "./scales.js";

const MOSTLY_MISSING = 0.9;
const PATIENTS_A_COEFFICIENT = 5;
const GAPS_WITHOUT_DONOR = 0.05;

export interface Findings {
  readonly scales: Scales;
  readonly regression: Regression;
  readonly missingRates: readonly number[];
  readonly withOutcome: number;
  readonly outcomeVaries: boolean;
  /** The share of gaps that had no donor. */
  readonly withoutDonor: number;
  readonly donorsCapped: boolean;
}

const percent = (share: number): string => `${Math.min(share < 1 ? 99 : 100, Math.round(100 * share))}%`;

function columnWarnings({ scales, regression, missingRates }: Findings): string[] {
  return scales.columns.flatMap(({ name }, c) => {
    if (scales.observed[c] === 0)
      return `absent: no patient has ${name}, so it is neither imputed nor fitted`;
    const first = scales.firstFeature[c]!;
    const features = Array.from({ length: scales.firstFeature[c + 1]! - first }, (_, term) => first + term);
    const constant = features.filter((j) => regression.factors[j] === 0);
    const names = constant.length === features.length ? [name] : constant.map((j) => featureName(scales, j));
    const warnings = names.map(
      (term) => `constant: ${term} does not vary among the patients with an outcome, so it is not fitted`,
    );
    if (missingRates[c]! >= MOSTLY_MISSING) {
      const rate = percent(missingRates[c]!);
      warnings.push(
        `mostly-missing: ${name} is missing in ${rate} of patients, so its coefficient rests on few`,
      );
    }
    return warnings;
  });
}

/** What a statistician would want to know of a refit, each as `code: sentence`. */
export function warningsOf(findings: Findings): string[] {
  const { scales, regression, withOutcome, withoutDonor } = findings;
  const { varying, collinear, inverse } = regression.identification;
  const warnings = columnWarnings(findings);
  if (!findings.outcomeVaries) {
    warnings.push("constant-outcome: every patient has the same outcome, so there is nothing to explain");
  }
  if (collinear.length > 0) {
    const names = collinear.map((j) => featureName(scales, j)).join(", ");
    warnings.push(
      `collinear: ${names} are collinear with other covariates, so their own effects are uncertain`,
    );
  }
  if (withOutcome < PATIENTS_A_COEFFICIENT * varying.length) {
    const effect = inverse ? "the fit is unstable" : "the fit is unstable and its intervals are approximate";
    warnings.push(
      `few-patients: too few patients with an outcome (${withOutcome}) for the covariates (${varying.length}), so ${effect}`,
    );
  }
  if (withoutDonor >= GAPS_WITHOUT_DONOR) {
    warnings.push(
      `no-donors: ${percent(withoutDonor)} of gaps have no donor, and were filled by the linear model`,
    );
  }
  if (findings.donorsCapped) {
    warnings.push(
      "donors-capped: common patterns use a random sample of their donors, where the paper uses all",
    );
  }
  if (!regression.converged) {
    warnings.push("not-converged: the solver did not converge, so the coefficients are approximate");
  }
  return warnings;
}
