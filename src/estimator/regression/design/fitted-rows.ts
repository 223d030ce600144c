import { addRowsByGroup } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";
import { PARTS } from "../likelihood/likelihood.js";
import { varianceFrom } from "../solver/gram-problem.js";
import type { DesignMatrix } from "../solver/objective.js";
import { type Block, termsIn } from "./blocks.js";
import type { Design } from "./design.js";
import { assignParts } from "./folds.js";
import type { Observations } from "./observations.js";
import { rankValues } from "./ranks.js";

/**
 * The rows of a logistic or Cox fit in the workspace, from the longest duration to the shortest. Each term has mean 0
 * and variance 1, or is all 0.
 */
export interface FittedRows extends DesignMatrix {
  readonly features: number;
  readonly blocks: readonly Block[];
  /** Each term was standardised as (value − mean) · factor, and then lies within `reach` of 0. */
  readonly means: Float64Array;
  readonly factors: Float64Array;
  readonly reach: Float64Array;
  /** Where each observation is among the rows. */
  readonly places: Int32Array;
  readonly patientHashes: Uint32Array;
  /** Rows of one duration are a tie, from `tieStart[t]` up to `tieStart[t + 1]`. With no durations all are one. */
  readonly tieStart: Int32Array;
  readonly durations: Float64Array;
  readonly outcomes: Float64Array;
  /** 1 where the outcome is the event being fitted. */
  readonly events: Float64Array;
  readonly eventCount: number;
}

/** Whether passes over the rows are most of a fit's time, so that the search for λ should make as few as it can. */
export const isLarge = ({ z }: FittedRows): boolean => z.length > 1e6;

function placeByDuration(
  count: number,
  durations: Float64Array | undefined,
): Pick<FittedRows, "places" | "tieStart"> {
  const { ranks, distinct } = durations
    ? rankValues(durations)
    : { ranks: new Int32Array(count), distinct: 1 };
  const tieStart = new Int32Array(distinct + 1);
  for (let i = 0; i < count; i++) tieStart[distinct - ranks[i]!]!++;
  for (let tie = 0; tie < distinct; tie++) tieStart[tie + 1]! += tieStart[tie]!;
  const next = tieStart.slice();
  for (let i = 0; i < count; i++) ranks[i] = next[distinct - 1 - ranks[i]!]!++;
  return { places: ranks, tieStart };
}

function standardizeTerms(
  z: Float64Array,
  count: number,
  { width, features, blocks }: Design,
): Pick<FittedRows, "means" | "factors" | "reach"> {
  const space = workspace();
  const [sums, squares] = [space.doubles(width), space.doubles(width)];
  const [means, factors, reach] = [space.doubles(width), space.doubles(width), space.doubles(width)];
  space.kernel.sumColumns(sums.byteOffset, squares.byteOffset, z.byteOffset, count, width);
  for (const j of termsIn(blocks)) {
    means[j] = sums[j]! / count;
    const variance = varianceFrom(squares[j]! / count, means[j]!);
    factors[j] = variance > 0 ? 1 / Math.sqrt(variance) : 0;
  }
  factors[features + 1] = 1;
  space.kernel.rescaleColumns(
    z.byteOffset,
    count,
    width,
    means.byteOffset,
    factors.byteOffset,
    reach.byteOffset,
  );
  return { means, factors, reach };
}

export function fittedRows(design: Design, observations: Observations, isTimed: boolean): FittedRows {
  const space = workspace();
  const { width, features, blocks } = design;
  const count = observations.rows.length;
  const { places, tieStart } = placeByDuration(count, isTimed ? observations.durations : undefined);
  const partOf = assignParts(observations);
  const [tableRows, parts, partSizes] = [new Int32Array(count), space.ints(count), new Int32Array(PARTS)];
  const [outcomes, durations, patientHashes] = [
    new Float64Array(count),
    new Float64Array(count),
    new Uint32Array(count),
  ];
  for (let i = 0; i < count; i++) {
    const place = places[i]!;
    tableRows[place] = observations.rows[i]!;
    parts[place] = partOf[i]!;
    partSizes[partOf[i]!]!++;
    outcomes[place] = observations.outcomes[i]!;
    durations[place] = observations.durations[i]!;
    patientHashes[place] = observations.patientHashes[i]!;
  }
  const z = space.unsetDoubles(count * width);
  design.writeRows(tableRows, z);
  const matrix = { z, count, width, oneAt: features + 1, parts, partSizes, features, blocks };
  const byRow = { places, tieStart, durations, outcomes, patientHashes };
  return withEvent({ ...matrix, ...standardizeTerms(z, count, design), ...byRow }, 1);
}

/** The same rows, with this outcome as the event. */
export function withEvent(rows: Omit<FittedRows, "events" | "eventCount">, outcome: number): FittedRows {
  const events = new Float64Array(rows.count);
  let eventCount = 0;
  for (let i = 0; i < rows.count; i++) {
    events[i] = Number(rows.outcomes[i] === outcome);
    eventCount += events[i]!;
  }
  return { ...rows, events, eventCount };
}

/** The sum of each group's rows, each times its factor. All three are in the workspace. */
export function sumByGroup(
  { z, width }: FittedRows,
  factors: Float64Array,
  groups: Int32Array,
  groupCount: number,
): Float64Array[] {
  const sums = workspace().doubles(groupCount * width);
  addRowsByGroup(sums, z, factors, groups);
  return Array.from({ length: groupCount }, (_, group) => sums.subarray(group * width, (group + 1) * width));
}
