import { mix, uniformStream } from "../random.js";
import type { ModelOptions } from "../types.js";

type ProjectionOptions = Pick<ModelOptions, "projection" | "projections" | "sparsity" | "seed">;

function sparsityOf({ sparsity }: ProjectionOptions, size: number): number {
  if (sparsity === "sqrt") return Math.sqrt(size);
  if (sparsity === "log") return size > 1 ? size / Math.log(size) : 1;
  return sparsity;
}

/** Draws one entry of a direction, with mean 0 and variance 1. */
function entrySampler(options: ProjectionOptions, size: number, uniform: () => number): () => number {
  if (options.projection === "uniform") return () => Math.sqrt(3) * (2 * uniform() - 1);
  if (options.projection === "gaussian") {
    return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  }
  const s = sparsityOf(options, size);
  return () => {
    const u = uniform() * s;
    return u >= 1 ? 0 : u < 0.5 ? Math.sqrt(s) : -Math.sqrt(s);
  };
}

/** The B directions v_b on the given features, drawn from the seed and those features alone. */
export function drawDirections(options: ProjectionOptions, features: readonly number[]): Float64Array[] {
  const uniform = uniformStream(features.reduce(mix, mix(0, options.seed)));
  const draw = entrySampler(options, features.length, uniform);
  const size = features.length;
  const entries = new Float64Array(options.projections * size);
  for (let at = 0; at < entries.length; at++) entries[at] = draw();
  return Array.from({ length: options.projections }, (_, b) => entries.subarray(b * size, (b + 1) * size));
}

/**
 * M = VᵀV/B, row by row. The geometric mean of the B projected kernels is exp(−dᵀMd / 2h²), so B leaves
 * the inner loop. The plain kernel has the identity.
 */
export function projectionMetric(options: ProjectionOptions, features: readonly number[]): Float64Array {
  const size = features.length;
  const metric = new Float64Array(size * size);
  if (options.projection === "none") {
    for (let a = 0; a < size; a++) metric[a * size + a] = 1;
    return metric;
  }
  for (const v of drawDirections(options, features)) {
    for (let a = 0; a < size; a++) {
      const share = v[a]! / options.projections;
      for (let b = 0; b <= a; b++) metric[a * size + b]! += share * v[b]!;
    }
  }
  for (let a = 0; a < size; a++) for (let b = 0; b < a; b++) metric[b * size + a] = metric[a * size + b]!;
  return metric;
}
