// The likelihood is the same for every value of a relation that no row shows, and EM leaves it where it began.

import { firstNumbers, sweep } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";
import type { Overlap } from "../plan/overlap.js";
import type { Coding } from "../window/coding.js";
import type { Moments } from "./em.js";

const MOST_CORRELATION = 0.9;
const SWEEPS = 20;

function precisionOf({ mean, covariance }: Moments, features: number): Float64Array {
  const precision = workspace().doubles(covariance);
  sweep(precision, mean.length, firstNumbers(features));
  return precision;
}

/** Adds `factor` times variable `from` to variable `to`, in their symmetric matrix. */
function addVariable(matrix: Float64Array, width: number, to: number, from: number, factor: number): void {
  for (let k = 0; k < width; k++) matrix[to * width + k]! += factor * matrix[from * width + k]!;
  for (let k = 0; k < width; k++) matrix[k * width + to]! += factor * matrix[k * width + from]!;
}

/** Gives strangers any partial correlation, anew in each draw, so that the other effects allow for all of them. */
function varyStrangers(
  moments: Moments,
  { strangers }: Overlap,
  coding: Coding,
  uniform: () => number,
): void {
  const { features, width } = coding;
  const varied = new Set<number>();
  for (const [j, k] of strangers) {
    if (varied.has(j) || varied.has(k)) continue;
    varied.add(j).add(k);
    const [a, b, c] = workspace().scoped(() => {
      const precision = precisionOf(moments, features);
      return [precision[j * width + j]!, precision[j * width + k]!, precision[k * width + k]!];
    }) as [number, number, number];
    const shift = (MOST_CORRELATION * (2 * uniform() - 1) * Math.sqrt(a * c) + b) / (a * c - b * b);
    moments.covariance[j * width + k]! += shift;
    moments.covariance[k * width + j]! += shift;
  }
}

/** Makes a value that was not measured like those that were, in rows with the same other covariates. */
function levelIndicators(moments: Moments, { fixed }: Overlap, { terms, width }: Coding): void {
  const { mean, covariance } = moments;
  const precision = precisionOf(moments, terms.length);
  for (let round = 0; round < SWEEPS; round++) {
    for (const { term, indicator, value } of fixed) {
      const shift = precision[term * width + indicator]! / precision[term * width + term]!;
      addVariable(precision, width, indicator, term, -shift);
      addVariable(covariance, width, term, indicator, shift);
      mean[term]! += shift * (mean[indicator]! - (2 * value - 1));
    }
  }
}

export function settleUnseen(
  fitted: Moments,
  overlap: Overlap,
  coding: Coding,
  uniform: () => number,
): Moments {
  const moments = { mean: fitted.mean.slice(), covariance: fitted.covariance.slice() };
  varyStrangers(moments, overlap, coding, uniform);
  if (overlap.fixed.length > 0) workspace().scoped(() => levelIndicators(moments, overlap, coding));
  return moments;
}
