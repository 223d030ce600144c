import { type Workspace, workspace } from "../../native/workspace.js";
import type { ModelOptions } from "../../types.js";
import {
  type Conditioned,
  condition,
  type Gaussian,
  loadGaussian,
  type Rows,
  withRoomToCondition,
} from "../gaussian.js";
import { chooseNeighbourhoods } from "./neighbourhoods.js";

/** The model of each feature given the others, which is learnt before any donor is weighed. */
export interface ConditionalModel {
  readonly gaussian: Gaussian;
  /** For each feature, an additive correction to the Gaussian: see assembly/imputation/corrections.ts. */
  readonly corrections: Float32Array;
  readonly neighbourhoods: Int32Array;
  /** For each feature, a list of the features that were never observed together with it, ended by -1. */
  readonly neverObservedWith: Int32Array;
}

/**
 * The kernel's bandwidth h. If `relative`, h is `size` times the square root of the number of features
 * compared.
 */
export interface Bandwidth {
  readonly size: number;
  readonly relative: boolean;
}

const COLD_STEPS = 8;
const WARM_STEPS = 4;
/**
 * Fitting the corrections costs rows times features squared. Above this cost, the fit takes only one step.
 */
const CORRECTION_BUDGET = 5e7;

export const correctionsAreCostly = (rows: number, features: number): boolean =>
  rows * features ** 2 > CORRECTION_BUDGET;

/** Adds the corrections and the neighbourhoods to a Gaussian, for the `wanted` features. The conditioned rows stay in the workspace. */
export function learnConditionalModel(
  rows: Rows,
  known: Pick<ConditionalModel, "gaussian" | "neverObservedWith"> & Partial<ConditionalModel>,
  wanted: readonly number[],
  options: ModelOptions,
): { conditional: ConditionalModel; conditioned: Conditioned } {
  const { z, count, features, width } = rows;
  const { gaussian, neverObservedWith } = known;
  const space = workspace();
  const conditioned = condition(space, withRoomToCondition(space, rows), loadGaussian(space, gaussian), 0);
  const corrections = space.floats(known.corrections ?? 4 * features * features);
  const steps = correctionsAreCostly(count, features) ? 1 : known.corrections ? WARM_STEPS : COLD_STEPS;
  const { means, bases } = conditioned;
  const args = [
    space.ints(wanted).byteOffset,
    corrections.byteOffset,
    z.byteOffset,
    count,
    features,
    width,
    means.byteOffset,
    bases.byteOffset,
    steps,
  ];
  space.run("fitCorrections", wanted.length, 6 * features + count + 2, args);
  const neighbourhoods = known.neighbourhoods ?? chooseNeighbourhoods(conditioned, gaussian, wanted, options);
  return {
    conditional: { gaussian, neverObservedWith, corrections: corrections.slice(), neighbourhoods },
    conditioned,
  };
}

/** Copies the model into the workspace, where WebAssembly can read it. */
export function loadConditionalModel(space: Workspace, conditional: ConditionalModel): ConditionalModel {
  return {
    gaussian: loadGaussian(space, conditional.gaussian),
    corrections: space.floats(conditional.corrections),
    neighbourhoods: space.ints(conditional.neighbourhoods),
    neverObservedWith: space.ints(conditional.neverObservedWith),
  };
}
