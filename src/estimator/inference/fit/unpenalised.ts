import { gramOf } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";
import type { Coding } from "../window/coding.js";
import type { OutcomeRows } from "../window/outcome-rows.js";
import { findAliases, type TermAliases } from "./aliases.js";
import { CoxLikelihood } from "./cox.js";
import { type Likelihood, linearLikelihood, logisticLikelihood } from "./likelihood.js";
import { maximise, type NewtonState } from "./newton.js";

/** Squared distances from the maximum in standard errors, before a last step: for a lone fit, and for a draw. */
const EXACT = 1e-9;
const WITHIN_NOISE = 0.05;
/** A standardised coefficient that rests on one event has a variance of about 1 at most. With none it has far more. */
const UNBOUNDED = 1000;

export interface TermVariance {
  readonly within: number;
  /** What it would be if each row were a patient of its own. */
  readonly unclustered: number;
}

/** Where a fit ended, for that of much the same rows to start from. */
export interface FitState extends NewtonState {
  readonly aliases: TermAliases;
}

function likelihoodOf(episodes: OutcomeRows, { family, outcome }: Coding): Likelihood {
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
  aliases: TermAliases | undefined;
  private readonly likelihood: Likelihood;
  readonly state: NewtonState;

  constructor(
    private readonly coding: Coding,
    private readonly episodes: OutcomeRows,
    start?: FitState,
  ) {
    const space = workspace();
    this.likelihood = likelihoodOf(episodes, coding);
    this.aliases = start?.aliases;
    this.state = {
      beta: space.doubles(start?.beta ?? coding.width),
      inverse: space.doubles(start?.inverse ?? coding.width ** 2),
    };
  }

  /** The standardised coefficients, and if asked their variances. */
  fit(
    z: Float64Array,
    withVariances: boolean,
  ): { beta: Float64Array; variances: TermVariance[] | undefined } {
    const { coding, state, likelihood } = this;
    const { width } = coding;
    this.aliases ??= findAliases(z, coding);
    const { independent, inflations } = this.aliases;
    const tolerance = coding.terms.some(({ hasGaps }) => hasGaps) ? WITHIN_NOISE : EXACT;
    this.converged &&= maximise(state, likelihood, z, this.fitted, { tolerance, endsAnew: withVariances });
    for (const j of independent) {
      if (state.inverse[j * width + j]! > UNBOUNDED * inflations[j]!) this.separated.add(j);
    }
    return {
      beta: state.beta.slice(0, coding.terms.length),
      variances: withVariances ? this.variances(z) : undefined,
    };
  }

  /** Of the last fit: as R's `lm`, `glm` and `coxph` give them, or with repeated patients as sandwich's `vcovCL`. */
  private variances(z: Float64Array): TermVariance[] {
    const { state, likelihood, fitted } = this;
    const { terms, width } = this.coding;
    const { patients, slots } = this.episodes;
    const { inverse } = state;
    const space = workspace();
    const unclustered = terms.map((_, j) => inverse[j * width + j]! * likelihood.dispersion(fitted.length));
    if (patients === slots.length) return unclustered.map((within) => ({ within, unclustered: within }));
    const spent = this.coding.family === "linear" ? (slots.length - 1) / (slots.length - fitted.length) : 1;
    return space.scoped(() => {
      const meat = gramOf(likelihood.scores(z, width), width).byteOffset;
      const sandwich = (j: number): number =>
        space.kernel.quadraticForm(meat, inverse.byteOffset + 8 * j * width, width);
      return terms.map((_, j) => ({
        within: (sandwich(j) * spent * patients) / (patients - 1),
        unclustered: unclustered[j]!,
      }));
    });
  }

  /** The degrees of freedom that there would be with no gaps. */
  get degrees(): number {
    const { patients, slots } = this.episodes;
    if (patients < slots.length) return patients - 1;
    return this.coding.family === "linear" ? patients - this.fitted.length : Infinity;
  }

  copyState(): FitState {
    return { beta: this.state.beta.slice(), inverse: this.state.inverse.slice(), aliases: this.aliases! };
  }

  private get fitted(): readonly number[] {
    const { independent } = this.aliases!;
    return this.likelihood.hasIntercept ? [this.coding.features, ...independent] : independent;
  }
}
