import { gramOf, inverseOf } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";
import { binomialLikelihood } from "../../regression/likelihood/binomial.js";
import { CoxLikelihood } from "../../regression/likelihood/cox.js";
import { gaussianLikelihood } from "../../regression/likelihood/gaussian.js";
import { ALL_PARTS, type Likelihood } from "../../regression/likelihood/likelihood.js";
import { minimize } from "../../regression/solver/newton.js";
import { Objective } from "../../regression/solver/objective.js";
import { noPenalty } from "../../regression/solver/penalty.js";
import type { Coding } from "../window/coding.js";
import type { OutcomeRows } from "../window/outcome-rows.js";
import { findAliases, type TermAliases } from "./aliases.js";

/** The squared length, in standard errors, of the step that ends a fit: with no gaps, and for one draw of the gaps. */
const LAST_STEP = { exact: 1e-9, draw: 0.05 };
/** The last step must also move no standardised coefficient by more than this. */
const LAST_MOVE = 1e-3;
/**
 * A ridge too slight to move an effect. It keeps a separated coefficient finite, with a variance large enough
 * to detect.
 */
const RIDGE = 1e-8;
/**
 * The variance above which a standardised coefficient counts as separated. One that rests on a single event
 * has about 1 at most.
 */
const UNBOUNDED = 1000;

export interface TermVariance {
  readonly within: number;
  /** The variance if each row were a patient of its own. */
  readonly unclustered: number;
}

/** The state in which a fit ended, as a warm start for a fit to nearly the same rows. */
export interface FitState {
  readonly beta: Float64Array;
  readonly information: Float64Array;
  readonly aliases: TermAliases;
}

function likelihoodOf({ outcomes, eventTimes }: OutcomeRows, { family, outcome }: Coding): Likelihood {
  if (eventTimes) return new CoxLikelihood(eventTimes);
  if (family === "logistic") return binomialLikelihood(outcomes);
  return gaussianLikelihood(outcomes.map((value) => (value - outcome.mean) / outcome.spread));
}

/**
 * The unpenalised model of some episodes, fitted to one imputation after another. Its arrays are in the
 * workspace.
 */
export class UnpenalisedFit {
  /** Terms whose coefficient has grown without bound in some imputation. */
  readonly separated = new Set<number>();
  converged = true;
  aliases: TermAliases | undefined;
  private readonly likelihood: Likelihood;
  /** The standardised coefficients of the last fit, in a row's layout, and the inverse of their information. */
  beta: Float64Array;
  readonly inverse: Float64Array;
  private readonly information: Float64Array;

  constructor(
    private readonly coding: Coding,
    private readonly episodes: OutcomeRows,
    start?: FitState,
  ) {
    const space = workspace();
    this.likelihood = likelihoodOf(episodes, coding);
    this.aliases = start?.aliases;
    this.beta =
      start?.beta ?? new Float64Array(coding.width).with(coding.features, this.likelihood.intercept ?? 0);
    this.information = space.doubles(start?.information ?? coding.width ** 2);
    this.inverse = space.doubles(coding.width ** 2);
  }

  /** Fits one imputation, and returns the standardised coefficients, with their variances if asked. */
  fit(
    z: Float64Array,
    withVariances: boolean,
  ): { beta: Float64Array; variances: TermVariance[] | undefined } {
    const { coding, inverse } = this;
    const { width } = coding;
    this.aliases ??= findAliases(z, coding);
    const { independent, inflations } = this.aliases;
    this.converged &&= workspace().scoped(() => this.maximiseLikelihood(z, withVariances));
    for (const j of independent) {
      if (inverse[j * width + j]! > UNBOUNDED * inflations[j]!) this.separated.add(j);
    }
    return {
      beta: this.beta.slice(0, coding.terms.length),
      variances: withVariances ? this.variances(z) : undefined,
    };
  }

  private maximiseLikelihood(z: Float64Array, exactInformation: boolean): boolean {
    const { likelihood, information, fitted } = this;
    const { width, features, terms } = this.coding;
    const count = z.length / width;
    const rows = {
      z,
      count,
      width,
      oneAt: features,
      parts: workspace().ints(count),
      partSizes: Int32Array.of(count),
    };
    const length = terms.some(({ hasGaps }) => hasGaps) ? LAST_STEP.draw : LAST_STEP.exact;
    const { beta, converged } = minimize({
      objective: new Objective(rows, likelihood, RIDGE / count),
      penalty: noPenalty(fitted),
      mask: ALL_PARTS,
      start: this.beta,
      information,
      convergence: { length, move: LAST_MOVE, exactInformation },
    });
    this.beta = beta;
    this.inverse.set(inverseOf(information, width, fitted) ?? information.map(() => Number.NaN));
    return converged;
  }

  /**
   * The variances of the last fit, as R's `lm`, `glm` and `coxph` give them, or with repeated patients as
   * sandwich's `vcovCL` does.
   */
  private variances(z: Float64Array): TermVariance[] {
    const { inverse, likelihood, fitted } = this;
    const { terms, width } = this.coding;
    const { patients, slots } = this.episodes;
    const space = workspace();
    const unclustered = terms.map((_, j) => inverse[j * width + j]! * likelihood.dispersion(fitted.length));
    if (patients === slots.length) return unclustered.map((within) => ({ within, unclustered: within }));
    const smallSampleFactor =
      this.coding.family === "linear" ? (slots.length - 1) / (slots.length - fitted.length) : 1;
    return space.scoped(() => {
      const meat = gramOf(likelihood.patientScores(z, width, this.episodes), width).byteOffset;
      const sandwich = (j: number): number =>
        space.kernel.quadraticForm(meat, inverse.byteOffset + 8 * j * width, width);
      return terms.map((_, j) => ({
        within: (sandwich(j) * smallSampleFactor * patients) / (patients - 1),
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
    return { beta: this.beta, information: this.information.slice(), aliases: this.aliases! };
  }

  private get fitted(): readonly number[] {
    const { independent } = this.aliases!;
    return this.likelihood.intercept === null ? independent : [this.coding.features, ...independent];
  }
}
