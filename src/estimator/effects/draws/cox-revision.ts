// No Gaussian of the covariates, the event and the hazard is quite Cox's model, and its draws understate a
// strong effect by a tenth or more. So they only start a chain whose steps follow Cox's own likelihood, as in
// the substantive-model compatible imputation of Bartlett, Seaman, White and Carpenter (2015).
import { workspace } from "../../native/workspace.js";
import { mix } from "../../random.js";
import { gramOf } from "../algebra.js";
import type { CodedRows, Coding } from "../coding.js";
import type { FittedEpisodes } from "../episodes.js";
import { UnpenalisedFit } from "../fit/unpenalised.js";
import { DonorLists } from "./donor-lists.js";
import { momentsOf, withPrecision } from "./em.js";
import { expectationsOf, type GappyColumn, gappyColumns } from "./gappy-columns.js";
import { resample } from "./resampling.js";

/** A step leaves about the share of the start's error that is missing of a column. Steps go on until this is left. */
const LEFT = 0.05;
const MOST_STEPS = 8;
/** Here the gaps are donors too, and in a narrow pool each would be offered its own value. */
const POOL_SHARE = 0.05;

function mostMissing({ z, count, width }: CodedRows, columns: readonly GappyColumn[]): number {
  const gaps = columns.map(({ first }) => {
    let lacking = 0;
    for (let i = 0; i < count; i++) lacking += Number(Number.isNaN(z[i * width + first]));
    return lacking;
  });
  return Math.max(...gaps) / count;
}

export class CoxRevision {
  private readonly fit: UnpenalisedFit;
  private readonly columns: readonly GappyColumn[];
  private readonly events: Float64Array;
  private readonly steps: number;

  constructor(
    private readonly rows: CodedRows,
    private readonly patientHashes: Int32Array,
    private readonly coding: Coding,
    episodes: FittedEpisodes,
  ) {
    this.fit = new UnpenalisedFit(coding, episodes, "cox");
    this.columns = gappyColumns(coding).map((column) => ({
      ...column,
      pool: Math.max(column.pool, Math.round(POOL_SHARE * rows.count)),
    }));
    this.events = workspace().doubles(episodes.outcomes);
    this.steps = Math.min(MOST_STEPS, Math.ceil(Math.log(LEFT) / Math.log(mostMissing(rows, this.columns))));
  }

  /** Each step learns both models from a new resample of the filled rows, and offers every gap other values. */
  revise(filled: Float64Array, start: number): void {
    const { rows, columns, fit, events } = this;
    let lists: DonorLists | undefined;
    for (let step = 0; step < this.steps; step++) {
      const seed = mix(step, start);
      const taken = resample(this.patientHashes, seed);
      const expectations = this.withoutOutcome(filled, taken);
      fit.fit(filled, false);
      if (!fit.converged || !expectations) return;
      lists ??= DonorLists.of(columns, filled, { ...rows, z: filled }, taken, expectations, mix(4, seed));
      lists.sweep(filled, rows, expectations, mix(5, seed), { ...fit.moveToResample(filled, taken), events });
    }
  }

  private withoutOutcome(filled: Float64Array, taken: Float64Array): Float64Array | undefined {
    const { terms, features, width } = this.coding;
    const moments = workspace().scoped(() => momentsOf(gramOf(filled, width, taken), this.rows));
    for (let j = 0; j < terms.length; j++)
      moments.covariance.fill(0, j * width + terms.length, (j + 1) * width);
    const gaussian = withPrecision(moments, terms.length);
    return gaussian && expectationsOf(this.columns, gaussian, features);
  }
}
