import { addRowsByGroup, addWeightedRows, multiply as multiplyAll } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";
import { rankValues } from "../diagnostics/concordance.js";
import type { RegressionInput } from "../families/family.js";
import { varianceFrom } from "../solver/gram-problem.js";
import { PARTS } from "../solver/part-sums.js";
import { ALL_PARTS } from "./folds.js";
import type { TermOrder } from "./terms.js";

/** The fitted episodes in the workspace, from the longest duration to the shortest. */
export interface FittedRows extends TermOrder {
  /** Each term has mean 0 and variance 1, or is all 0. After the terms come a 0 and a 1. */
  readonly z: Float64Array;
  readonly count: number;
  readonly width: number;
  readonly features: number;
  /** What took each term there, and how far from 0 it reaches. */
  readonly means: Float64Array;
  readonly factors: Float64Array;
  readonly reach: Float64Array;
  readonly parts: Int32Array;
  readonly partSizes: Int32Array;
  /** Whose the episodes are, in no particular order. */
  readonly patientHashes: Uint32Array;
  /** Rows of one duration are a tie, from `tieStart[t]` up to `tieStart[t + 1]`. With no durations all are one. */
  readonly tieStart: Int32Array;
  readonly tieDurations: Float64Array;
  readonly outcomes: Float64Array;
  /** 1 where the outcome is the event being fitted. */
  readonly events: Float64Array;
  readonly eventCount: number;
}

/** Where each episode goes among the rows. */
function placeByDuration(
  count: number,
  durations: Float64Array | undefined,
): { places: Int32Array; tieStart: Int32Array; tieDurations: Float64Array } {
  const { ranks, distinct } = durations
    ? rankValues(durations)
    : { ranks: new Int32Array(count), distinct: new Float64Array(1) };
  const ties = distinct.length;
  const tieStart = workspace().ints(ties + 1);
  for (let i = 0; i < count; i++) tieStart[ties - ranks[i]!]!++;
  for (let tie = 0; tie < ties; tie++) tieStart[tie + 1]! += tieStart[tie]!;
  const next = tieStart.slice();
  for (let i = 0; i < count; i++) ranks[i] = next[ties - 1 - ranks[i]!]!++;
  return { places: ranks, tieStart, tieDurations: distinct.reverse() };
}

function standardizeTerms(
  z: Float64Array,
  count: number,
  { width, terms, order }: RegressionInput,
): Pick<FittedRows, "means" | "factors" | "reach"> {
  const space = workspace();
  const sums = space.doubles(width);
  const squares = space.doubles(width);
  const means = space.doubles(width);
  const factors = space.doubles(width);
  const reach = space.doubles(width);
  space.kernel.sumColumns(sums.byteOffset, squares.byteOffset, z.byteOffset, count, width);
  for (const j of Array.from(order)) {
    means[j] = sums[j]! / count;
    const variance = varianceFrom(squares[j]! / count, means[j]!);
    factors[j] = variance > 0 ? 1 / Math.sqrt(variance) : 0;
  }
  factors[terms.length + 1] = 1;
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

export function fittedRows(input: RegressionInput, partOf: Int32Array, durations?: Float64Array): FittedRows {
  const space = workspace();
  const { width, observations, kept } = input;
  const count = observations.rows.length;
  const { places, tieStart, tieDurations } = placeByDuration(count, durations);
  const z = space.unsetDoubles(count * width);
  const parts = space.ints(count);
  const partSizes = new Int32Array(PARTS);
  const outcomes = new Float64Array(count);
  space.scoped(() => {
    const source = space.doubles(input.z.subarray(0, (observations.rows.at(-1)! + 1) * width));
    const from = [source.byteOffset, space.ints(observations.rows).byteOffset] as const;
    space.kernel.moveRows(z.byteOffset, space.ints(places).byteOffset, ...from, count, width);
  });
  for (let i = 0; i < count; i++) {
    const place = places[i]!;
    parts[place] = partOf[i]!;
    partSizes[partOf[i]!]!++;
    outcomes[place] = observations.outcomes[i]!;
  }
  const layout = { z, count, width, features: input.terms.length, order: input.order, kept };
  const rows = {
    ...layout,
    ...standardizeTerms(z, count, input),
    parts,
    partSizes,
    patientHashes: observations.patientHashes,
    tieStart,
    tieDurations,
    outcomes,
  };
  return withEvent(rows, 1);
}

/** The same rows, with this outcome as the event. */
export function withEvent(rows: Omit<FittedRows, "events" | "eventCount">, outcome: number): FittedRows {
  const events = workspace().doubles(rows.count);
  let eventCount = 0;
  for (let i = 0; i < rows.count; i++) {
    events[i] = Number(rows.outcomes[i] === outcome);
    eventCount += events[i]!;
  }
  return { ...rows, events, eventCount };
}

export const rowsIn = ({ partSizes }: FittedRows, mask: number): number =>
  partSizes.reduce((sum, size, part) => sum + size * ((mask >> part) & 1), 0);

/** Writes Zβ, for the rows of these parts. Both vectors are in the workspace. */
export function multiply(rows: FittedRows, beta: Float64Array, mask: number, products: Float64Array): void {
  const { z, count, width, parts } = rows;
  if (mask === ALL_PARTS) multiplyAll(products, z, beta);
  else
    workspace().kernel.multiplyRows(
      products.byteOffset,
      z.byteOffset,
      count,
      width,
      beta.byteOffset,
      parts.byteOffset,
      mask,
    );
}

/** The sum of each group's rows, each times its factor. All three are in the workspace. */
export function sumByGroup(
  { z, width }: FittedRows,
  factors: Float64Array,
  groups: Int32Array | null,
  groupCount: number,
): Float64Array[] {
  const space = workspace();
  const sums = space.doubles(groupCount * width);
  if (groups) addRowsByGroup(sums, z, factors, groups);
  else addWeightedRows(sums, z, factors);
  return Array.from({ length: groupCount }, (_, group) => sums.subarray(group * width, (group + 1) * width));
}
