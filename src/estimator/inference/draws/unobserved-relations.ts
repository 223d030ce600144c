// If no row shows how two variables are related, the likelihood is flat in that parameter, and EM leaves it
// at its starting value. This file sets such parameters.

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

/**
 * Covariates that were hardly ever observed together get a random partial correlation in each draw, so that
 * the other effects allow for every value of it.
 */
function drawUnobservedCorrelations(
  moments: Moments,
  { neverJointlyObserved }: Overlap,
  coding: Coding,
  uniform: () => number,
): void {
  const { features, width } = coding;
  const varied = new Set<number>();
  for (const [j, k] of neverJointlyObserved) {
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

/**
 * Sets the partial correlation of each `fixed` term and indicator to 0. Given the other covariates, the term
 * is then distributed alike at both values of the indicator.
 */
function decorrelateIndicators(moments: Moments, { fixed }: Overlap, { terms, width }: Coding): void {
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

export function setUnobservedRelations(
  fitted: Moments,
  overlap: Overlap,
  coding: Coding,
  uniform: () => number,
): Moments {
  const moments = { mean: fitted.mean.slice(), covariance: fitted.covariance.slice() };
  drawUnobservedCorrelations(moments, overlap, coding, uniform);
  if (overlap.fixed.length > 0) workspace().scoped(() => decorrelateIndicators(moments, overlap, coding));
  return moments;
}
