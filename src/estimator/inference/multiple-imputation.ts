import { workspace } from "../native/workspace.js";
import { mix } from "../random.js";
import { withRoom } from "../table.js";
import type { WindowRows } from "../window/rows.js";
import { CoxChain } from "./draws/cox-chain.js";
import { type DrawModel, drawAll } from "./draws/draw.js";
import { gappyColumns } from "./draws/gappy-columns.js";
import { Resampling } from "./draws/resampling.js";
import { type FitState, type TermVariance, UnpenalisedFit } from "./fit/unpenalised.js";
import type { Overlap } from "./plan/overlap.js";
import type { Evidence } from "./pooling.js";
import type { CodedRows, Coding } from "./window/coding.js";
import type { OutcomeRows } from "./window/outcome-rows.js";

/** A small table affords more draws, which steady its intervals. The budget is in rows times width cubed. */
const DRAWS = { fewest: 10, most: 20, budget: 3.5e8 };
/** With many rows for each term, the variance within a draw hardly differs from one draw to the next. */
const ROWS_A_TERM_FOR_VARIANCES = 1000;

/** The results for each standardised term, and the problems that the fits met. */
export interface TermFindings {
  readonly evidence: readonly Evidence[];
  readonly confounded: readonly number[];
  readonly separated: readonly number[];
  readonly converged: boolean;
  /** Whether EM converged for every draw. */
  readonly settled: boolean;
}

/**
 * The last draw, which incremental refits update. `drawn` holds the pooled results from when the draws were
 * made.
 */
export interface KeptDraw {
  readonly model: DrawModel | undefined;
  /** Each row's slot, and its imputed values. `filled` has spare room for more rows. */
  readonly slots: Int32Array;
  readonly filled: Float64Array;
  readonly state: FitState;
  /** How many rows have entered or left since the draws were made, as a share of the rows first drawn. */
  readonly turnover: number;
  readonly drawn: { readonly findings: TermFindings; readonly beta: Float64Array; readonly rows: number };
}

export interface Pooled {
  readonly findings: TermFindings;
  readonly kept: KeptDraw;
}

const mean = (values: readonly number[]): number =>
  values.reduce((sum, value) => sum + value, 0) / values.length;

export function restoreOutliers(filled: Float64Array, { outliers }: CodedRows): void {
  for (const [at, value] of outliers) filled[at] = value;
}

/** Fits the model to each of several draws of the gaps. With no gaps, that is one plain fit. */
export function drawAndFit(
  patients: WindowRows,
  episodes: OutcomeRows,
  starts: Int32Array,
  coding: Coding,
  overlap: Overlap,
  seed: number,
): Pooled {
  const space = workspace();
  const rows = coding.encode(patients, episodes.slots);
  const fit = new UnpenalisedFit(coding, episodes);
  const columns = gappyColumns(coding);
  const hashes = space.ints(episodes.slots.map((slot) => patients.patientHashes[slot]!));
  const resampling = columns.length > 0 ? new Resampling(rows, starts, hashes, coding, overlap) : undefined;
  const filled = resampling ? space.unsetDoubles(rows.z.length) : rows.z;
  const revision =
    resampling && coding.family === "cox" ? new CoxChain(rows, hashes, coding, episodes) : undefined;
  const affordable = Math.floor(DRAWS.budget / (rows.count * rows.width ** 3));
  const draws = resampling ? Math.max(DRAWS.fewest, Math.min(DRAWS.most, affordable)) : 1;
  const withVariance = Math.ceil((ROWS_A_TERM_FOR_VARIANCES * coding.terms.length) / rows.count);
  const betas: Float64Array[] = [];
  const variances: TermVariance[][] = [];
  let model: DrawModel | undefined;
  for (let draw = 0; draw < draws; draw++) {
    space.scoped(() => {
      if (!resampling) return;
      const own = mix(draw, seed);
      const { gaussian, taken } = resampling.draw(own);
      const lists = drawAll(filled, rows, taken, { columns, gaussian, seed: own });
      if (draw === draws - 1) model = { columns, gaussian, seed: own, donors: lists.copy() };
      revision?.revise(filled, own, draws === DRAWS.fewest);
    });
    restoreOutliers(filled, rows);
    const result = fit.fit(filled, draw >= draws - withVariance);
    betas.push(result.beta);
    revision?.note(result.beta);
    if (result.variances) variances.push(result.variances);
  }
  const evidence = coding.terms.map((_, j): Evidence => {
    const value = mean(betas.map((beta) => beta[j]!));
    const between = (mean(betas.map((beta) => (beta[j]! - value) ** 2)) * draws) / Math.max(1, draws - 1);
    return {
      value,
      within: mean(variances.map((one) => one[j]!.within)),
      unclustered: mean(variances.map((one) => one[j]!.unclustered)),
      between,
      draws,
      noise: 1 / draws,
      degrees: fit.degrees,
    };
  });
  const { aliases, separated, converged } = fit;
  const findings = {
    evidence,
    confounded: aliases!.confounded,
    separated: [...separated].sort((a, b) => a - b),
    converged,
    settled: resampling?.settled ?? true,
  };
  const drawn = { findings, beta: betas.at(-1)!, rows: rows.count };
  return {
    findings,
    kept: {
      model,
      slots: episodes.slots,
      filled: withRoom(filled, filled.length + 1),
      state: fit.copyState(),
      turnover: 0,
      drawn,
    },
  };
}
