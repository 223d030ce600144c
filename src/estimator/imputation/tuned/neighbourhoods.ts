import { DIMENSIONS, NEIGHBOURHOOD } from "../../native/layout.js";
import { workspace } from "../../native/workspace.js";
import type { ModelOptions } from "../../types.js";
import type { Conditioned, Gaussian } from "../gaussian.js";
import { ranksIn } from "../patterns.js";
import { projectionMetric } from "../projection.js";

const BINS = 6;
/** The features are ranked on at most this many rows. */
const ROWS = 2048;

/**
 * The share of a variance that the bins explain, less what chance would. `term` picks one of each bin's four
 * sums.
 */
function explained(bins: Float32Array, at: number, term: number, variance: number): number {
  let count = 0;
  let total = 0;
  let between = 0;
  for (let bin = at; bin < at + 4 * BINS; bin += 4) {
    if (bins[bin] === 0) continue;
    count += bins[bin]!;
    total += bins[bin + term]!;
    between += bins[bin + term]! ** 2 / bins[bin]!;
  }
  if (count === 0 || variance === 0) return 0;
  return Math.max(0, (between - total ** 2 / count) / variance - (BINS - 1)) / (count + 4 * BINS);
}

/** Each feature's relevance to j: from its marginal association, its partial correlation, and j's residuals. */
function relevances(bins: Float32Array, j: number, { precision }: Gaussian, rows: Conditioned): number[] {
  const { features, width } = rows;
  const binsOf = (k: number): number => 4 * (BINS + 1) * (j * features + k);
  let count = 0;
  let squares = 0;
  for (let bin = binsOf(j); bin < binsOf(j + 1); bin += 4) {
    count += bins[bin]!;
    squares += bins[bin + 3]!;
  }
  return Array.from({ length: features }, (_, k) => {
    const partial = precision[j * width + k]! ** 2 / (precision[j * width + j]! * precision[k * width + k]!);
    return explained(bins, binsOf(k), 1, 1) / 3 + partial + explained(bins, binsOf(k), 2, squares / count);
  });
}

/**
 * For each wanted feature, the few others on which its kernel measures distance, and their metric. In thirty
 * dimensions every donor is about equally far away; in the eight that matter, some are near.
 */
export function chooseNeighbourhoods(
  rows: Conditioned,
  gaussian: Gaussian,
  wanted: readonly number[],
  options: ModelOptions,
): Int32Array {
  const { z, count, features, width, means, bases } = rows;
  const space = workspace();
  const ranks = ranksIn(rows.order);
  const words = new Int32Array(features * NEIGHBOURHOOD.words);
  const floats = new Float32Array(words.buffer);
  space.scoped(() => {
    const bins = space.floats(4 * (BINS + 1) * features * features);
    const args = [
      space.ints(wanted).byteOffset,
      bins.byteOffset,
      z.byteOffset,
      count,
      features,
      width,
      means.byteOffset,
      bases.byteOffset,
      ROWS,
    ];
    space.run("sumByBin", wanted.length, 0, args);
    for (const j of wanted) {
      const relevance = relevances(bins, j, gaussian, rows);
      const others = [...rows.order].filter((k) => k !== j);
      const chosen = others.sort((a, b) => relevance[b]! - relevance[a]!).slice(0, DIMENSIONS);
      const weights = chosen.map((k) => Math.sqrt(relevance[k]!) + 1e-6);
      const metric = projectionMetric(
        options,
        chosen.map((k) => ranks[k]!),
      );
      const at = j * NEIGHBOURHOOD.words;
      words.fill(-1, at, at + DIMENSIONS).set(chosen, at);
      floats.set(weights, at + NEIGHBOURHOOD.weights);
      for (let a = 0; a < chosen.length; a++) {
        for (let b = 0; b < chosen.length; b++) {
          const entry = metric[a * chosen.length + b]! * Math.sqrt(weights[a]! * weights[b]!);
          floats[at + NEIGHBOURHOOD.metric + a * DIMENSIONS + b] = entry;
        }
      }
    }
  });
  return words;
}
