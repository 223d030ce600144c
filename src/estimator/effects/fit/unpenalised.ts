import { workspace } from "../../native/workspace.js";
import type { Family } from "../../types.js";
import { addRow, addWeightedRows, gramOf, multiply } from "../algebra.js";
import type { Coding } from "../coding.js";
import type { FittedEpisodes } from "../episodes.js";
import { type Aliases, findAliases } from "./aliases.js";
import { CoxLikelihood } from "./cox.js";
import { type Likelihood, linearLikelihood, logisticLikelihood } from "./likelihood.js";
import { maximise, type NewtonState } from "./newton.js";

/** Squared distances from the maximum in standard errors, before a last step: for a lone fit, and for a draw. */
const EXACT = 1e-9;
const WITHIN_NOISE = 0.05;
/** A standardised coefficient that rests on one event has a variance of about 1 at most. With none it has far more. */
const UNBOUNDED = 1000;

function likelihoodOf(family: Family, episodes: FittedEpisodes, { outcome }: Coding): Likelihood {
  if (family === "cox") return new CoxLikelihood(episodes);
  return family === "logistic"
    ? logisticLikelihood(episodes)
    : linearLikelihood(episodes, outcome.mean, outcome.spread);
}

/** The unpenalised model of some episodes, fitted to one filling of their gaps after another. It lives in the workspace. */
export class UnpenalisedFit {
  /** Terms whose coefficient has grown without bound in some filling. */
  readonly separated = new Set<number>();
  converged = true;
  aliases: Aliases | undefined;
  private readonly likelihood: Likelihood;
  private readonly state: NewtonState;
  private fitted: readonly number[] = [];

  constructor(
    private readonly coding: Coding,
    private readonly episodes: FittedEpisodes,
    private readonly family: Family,
    start?: NewtonState,
  ) {
    const space = workspace();
    this.likelihood = likelihoodOf(family, episodes, coding);
    this.state = {
      beta: space.doubles(start?.beta ?? coding.width),
      inverse: space.doubles(start?.inverse ?? coding.width ** 2),
    };
  }

  /** The standardised coefficients, and if asked their variances. */
  fit(z: Float64Array, withVariances: boolean): { beta: Float64Array; variances: number[] | undefined } {
    const { coding, state, likelihood } = this;
    const { width } = coding;
    const { inflations } = this.aliases ?? this.identify(z);
    const tolerance = coding.terms.some(({ hasGaps }) => hasGaps) ? WITHIN_NOISE : EXACT;
    this.converged &&= maximise(state, likelihood, z, this.fitted, { tolerance, endsAnew: withVariances });
    for (const j of this.aliases!.independent) {
      if (state.inverse[j * width + j]! > UNBOUNDED * inflations[j]!) this.separated.add(j);
    }
    return {
      beta: state.beta.slice(0, coding.terms.length),
      variances: withVariances ? this.variances(z) : undefined,
    };
  }

  /** Moves from the last fit to about where that of a resample lies, in which each patient is `taken` so often. */
  moveToResample(z: Float64Array, taken: Float64Array): { beta: Float64Array; residuals: Float64Array } {
    const { state, likelihood } = this;
    const { width } = this.coding;
    const { patients, patientOf } = this.episodes;
    const space = workspace();
    const [gradient, beta] = [space.doubles(width), space.doubles(width)];
    const surplus = space.doubles(patients);
    for (let i = 0; i < taken.length; i++) surplus[patientOf[i]!] = taken[i]! - 1;
    space.scoped(() => addWeightedRows(gradient, likelihood.scores(z, width), surplus));
    multiply(beta, state.inverse, gradient);
    addRow(beta, 0, state.beta, 0, 1, width);
    const predictors = space.doubles(taken.length);
    multiply(predictors, z, beta);
    likelihood.evaluate(predictors);
    return { beta, residuals: likelihood.residuals };
  }

  /** Of the last fit: as R's `lm`, `glm` and `coxph` give them, or with repeated patients as sandwich's `vcovCL`. */
  private variances(z: Float64Array): number[] {
    const { state, likelihood, fitted } = this;
    const { terms, width } = this.coding;
    const { patients, slots } = this.episodes;
    const { inverse } = state;
    const space = workspace();
    if (patients === slots.length)
      return terms.map((_, j) => inverse[j * width + j]! * likelihood.dispersion(fitted.length));
    const spent = this.family === "linear" ? (slots.length - 1) / (slots.length - fitted.length) : 1;
    return space.scoped(() => {
      const meat = gramOf(likelihood.scores(z, width), width).byteOffset;
      const sandwich = (j: number): number =>
        space.kernel.quadraticForm(meat, inverse.byteOffset + 8 * j * width, width);
      return terms.map((_, j) => (sandwich(j) * spent * patients) / (patients - 1));
    });
  }

  /** The degrees of freedom that there would be with no gaps. */
  get degrees(): number {
    const { patients, slots } = this.episodes;
    if (patients < slots.length) return patients - 1;
    return this.family === "linear" ? patients - this.fitted.length : Infinity;
  }

  copyState(): NewtonState {
    return { beta: this.state.beta.slice(), inverse: this.state.inverse.slice() };
  }

  private identify(z: Float64Array): Aliases {
    const { terms, features, width } = this.coding;
    const { beta, inverse } = this.state;
    this.aliases = findAliases(z, this.coding);
    const { independent } = this.aliases;
    this.fitted = this.likelihood.hasIntercept ? [features, ...independent] : independent;
    // A start that fitted other terms is no start.
    if (terms.some((_, j) => independent.includes(j) !== inverse[j * width + j]! > 0)) {
      beta.fill(0);
      inverse.fill(0);
    }
    return this.aliases;
  }
}
