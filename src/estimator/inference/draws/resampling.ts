import type { Gaussian, Rows } from "../../imputation/gaussian.js";
import { sharesFor } from "../../native/algebra.js";
import { BATCH, chunksOf } from "../../native/layout.js";
import { workspace } from "../../native/workspace.js";
import { uniformStream } from "../../random.js";
import type { Overlap } from "../plan/overlap.js";
import type { CodedRows, Coding } from "../window/coding.js";
import { fitByEm, type Moments, unitMoments, withPrecision } from "./em.js";
import { setUnobservedRelations } from "./unobserved-relations.js";

/** EM stops when its remaining error is about this share of a standard error. */
const TOLERANCE = 0.2;
/**
 * Limits on EM's steps, which only a table of hundreds of covariates reaches. The budget is in
 * multiplications per row.
 */
const STEPS = { fewest: 9, most: 300, budget: 4.5e5 };
/** The fit of the whole window may take this many times the steps, as every resample's fit starts from it. */
const WHOLE_EFFORT = 3;

/**
 * EM's tolerance for each pair of features. A step removes about the observed share of the remaining error,
 * and a standard error shrinks with the square root of the rows that observe the pair.
 */
function tolerancesOf({ seen }: Overlap, { terms, features, width }: Coding, rows: number): Float64Array {
  const size = terms.length;
  const tolerances = new Float64Array(width * width);
  for (let j = 0; j < features; j++) {
    for (let k = 0; k <= j; k++) {
      // Every row has the outcome's columns.
      const share = k >= size ? 1 : seen[(j < size ? j : k) * size + k]!;
      tolerances[j * width + k] = TOLERANCE * Math.sqrt(share / rows);
    }
  }
  return tolerances;
}

/**
 * How often the bootstrap resample of this seed takes each row. The result is in the workspace, and
 * `patientHashes` must be too.
 */
export function resample(patientHashes: Int32Array, seed: number): Float64Array {
  const taken = workspace().unsetDoubles(patientHashes.length);
  workspace().run("resamplePatients", chunksOf(taken.length), 0, [
    taken.byteOffset,
    patientHashes.byteOffset,
    taken.length,
    seed,
  ]);
  return taken;
}

/**
 * Fits a Gaussian of the covariates and the outcome to each bootstrap resample, so that the draws reflect the
 * uncertainty of its parameters.
 */
export class Resampling {
  /** Whether every fit so far has converged. */
  settled = true;
  private readonly tolerances: Float64Array;
  private readonly whole: Moments;

  /** Each pattern of gaps has the rows from `starts[g]` up to `starts[g + 1]`. */
  constructor(
    private readonly rows: CodedRows,
    private readonly starts: Int32Array,
    private readonly patientHashes: Int32Array,
    private readonly coding: Coding,
    private readonly overlap: Overlap,
  ) {
    this.tolerances = tolerancesOf(overlap, coding, rows.count);
    this.whole = workspace().scoped(() =>
      this.fit(workspace().doubles(rows.count).fill(1), unitMoments(rows), WHOLE_EFFORT),
    );
  }

  /** Resamples the patients, with all of their episodes. How often each row is `taken` stays in the workspace. */
  draw(seed: number): { gaussian: Gaussian; taken: Float64Array } {
    const { rows, coding } = this;
    const space = workspace();
    const taken = resample(this.patientHashes, seed);
    return space.scoped(() => {
      const fitted = this.fit(taken, this.whole);
      const moments = setUnobservedRelations(fitted, this.overlap, coding, uniformStream(seed));
      const { mean, precision } =
        withPrecision(moments, rows.features) ?? withPrecision(fitted, rows.features)!;
      return { gaussian: { mean: mean.slice(), precision: precision.slice() }, taken };
    });
  }

  private fit(weights: Float64Array, start: Moments, effort = 1): Moments {
    const rows = this.condense(weights);
    const cost = (rows.count / this.rows.count) * rows.width ** 2;
    const steps = Math.max(STEPS.fewest, Math.min(STEPS.most, Math.floor(STEPS.budget / cost)));
    const fitted = fitByEm(rows, start, this.tolerances, effort * steps);
    this.settled &&= fitted.settled;
    return fitted;
  }

  private condense(weights: Float64Array): Rows {
    const { z, features, width, order } = this.rows;
    const space = workspace();
    const shares = sharesFor(z);
    const written = space.ints(2 * shares);
    const source = [z.byteOffset, weights.byteOffset, space.ints(this.starts).byteOffset, weights.length];
    const target = space.unsetDoubles(z.length);
    const args = [shares, target.byteOffset, written.byteOffset, ...source, features, width];
    space.run("condense", shares, (BATCH + width) * width, args);
    let count = 0;
    for (let share = 0; share < shares; share++) {
      const [first, end] = [written[2 * share]!, written[2 * share + 1]!];
      target.copyWithin(count * width, first * width, end * width);
      count += end - first;
    }
    return { z: target.subarray(0, count * width), count, features, width, order, weighted: true };
  }
}
