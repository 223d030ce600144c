import { type Workspace, workspace } from "../native/workspace.js";
import type { ModelOptions } from "../types.js";
import {
  type Conditioned,
  condition,
  type Gaussian,
  loadGaussian,
  type Rows,
  withRoomToCondition,
} from "./gaussian.js";
import { chooseNeighbourhoods } from "./neighbourhoods.js";

/** What is learnt from patients before any donor is weighed. */
export interface Learnt {
  readonly gaussian: Gaussian;
  /** For each feature, an additive correction to the Gaussian: see assembly/bends.ts. */
  readonly bends: Float32Array;
  readonly neighbourhoods: Int32Array;
  /** For each feature, a row that lists those never seen together with it, and ends with -1. */
  readonly strangers: Int32Array;
}

/** The kernel's h: as given, or relative to the root of the number of features that it compares. */
export interface Bandwidth {
  readonly size: number;
  readonly relative: boolean;
}

const COLD_STEPS = 8;
const WARM_STEPS = 4;
/** Fitting the bends costs rows times features squared. Past this, they get one step. */
const BEND_BUDGET = 5e7;

export const bendsAreCostly = (rows: number, features: number): boolean => rows * features ** 2 > BEND_BUDGET;

/** Learns the rest on top of a Gaussian, for the `wanted` features. The conditioned rows stay in the workspace. */
export function learn(
  rows: Rows,
  known: Pick<Learnt, "gaussian" | "strangers"> & Partial<Learnt>,
  wanted: readonly number[],
  options: ModelOptions,
): { learnt: Learnt; conditioned: Conditioned } {
  const { z, count, features, width } = rows;
  const { gaussian, strangers } = known;
  const space = workspace();
  const conditioned = condition(space, withRoomToCondition(space, rows), loadGaussian(space, gaussian), 0);
  const bends = space.floats(known.bends ?? 4 * features * features);
  const steps = bendsAreCostly(count, features) ? 1 : known.bends ? WARM_STEPS : COLD_STEPS;
  const { means, bases } = conditioned;
  const args = [
    space.ints(wanted).byteOffset,
    bends.byteOffset,
    z.byteOffset,
    count,
    features,
    width,
    means.byteOffset,
    bases.byteOffset,
    steps,
  ];
  space.run("fitBends", wanted.length, 6 * features + count + 2, args);
  const neighbourhoods = known.neighbourhoods ?? chooseNeighbourhoods(conditioned, gaussian, wanted, options);
  return { learnt: { gaussian, strangers, bends: bends.slice(), neighbourhoods }, conditioned };
}

/** A copy in the workspace, where the kernel can read it. */
export function loadLearnt(space: Workspace, learnt: Learnt): Learnt {
  return {
    gaussian: loadGaussian(space, learnt.gaussian),
    bends: space.floats(learnt.bends),
    neighbourhoods: space.ints(learnt.neighbourhoods),
    strangers: space.ints(learnt.strangers),
  };
}
