import { workspace } from "../native/workspace.js";
import type { Patients } from "../patients.js";
import { mix } from "../random.js";
import type { ModelOptions } from "../types.js";
import type { CodedRows, Coding } from "./coding.js";
import { CoxRevision } from "./draws/cox-revision.js";
import { type DrawModel, drawAll, drawMore } from "./draws/draw.js";
import { gappyColumns } from "./draws/gappy-columns.js";
import { Resampling } from "./draws/resampling.js";
import type { FittedEpisodes } from "./episodes.js";
import type { NewtonState } from "./fit/newton.js";
import { UnpenalisedFit } from "./fit/unpenalised.js";
import type { Overlap } from "./plan/overlap.js";
import type { Evidence } from "./pooling.js";

/** A small table affords more draws, which steady its intervals. The budget is in rows times width squared. */
const DRAWS = { fewest: 10, most: 30, budget: 3e7 };
/** With many rows for each term, the variance within a draw hardly differs from one draw to the next. */
const ROWS_A_TERM_FOR_VARIANCES = 1000;

/** What a table of standardised terms shows of each. */
export interface TermFindings {
  readonly evidence: readonly Evidence[];
  readonly confounded: readonly number[];
  readonly separated: readonly number[];
  readonly converged: boolean;
  /** Whether EM converged for every draw. */
  readonly settled: boolean;
}

/** The last draw, and how the others stood to it. */
export interface KeptDraw {
  readonly model: DrawModel | undefined;
  readonly filled: Float64Array;
  readonly state: NewtonState;
  /** How many rows have entered or left since the draws were made, as a share of those there were. */
  readonly turnover: number;
  readonly drawn: { readonly findings: TermFindings; readonly beta: Float64Array; readonly rows: number };
}

export interface Pooled {
  readonly findings: TermFindings;
  readonly kept: KeptDraw;
}

const mean = (values: readonly number[]): number =>
  values.reduce((sum, value) => sum + value, 0) / values.length;

function restoreWild(filled: Float64Array, { wild }: CodedRows): void {
  for (const [at, value] of wild) filled[at] = value;
}

const faultsOf = ({
  aliases,
  separated,
  converged,
}: UnpenalisedFit): Omit<TermFindings, "evidence" | "settled"> => ({
  confounded: aliases!.confounded,
  separated: [...separated],
  converged,
});

/** Fits the model to each of several draws of the gaps. With no gaps, that is one plain fit. */
export function drawAndFit(
  patients: Patients,
  episodes: FittedEpisodes,
  starts: readonly number[],
  coding: Coding,
  overlap: Overlap,
  options: ModelOptions,
): Pooled {
  const space = workspace();
  const rows = coding.encode(patients, episodes, 0);
  const filled = space.doubles(rows.z);
  const fit = new UnpenalisedFit(coding, episodes, options.family);
  const columns = gappyColumns(coding);
  const hashes = episodes.slots.map((slot) => patients.patientHashes[slot]!);
  const resampling = columns.length > 0 ? new Resampling(rows, starts, hashes, coding, overlap) : undefined;
  const revision =
    resampling && options.family === "cox" ? new CoxRevision(rows, hashes, coding, episodes) : undefined;
  const affordable = Math.floor(DRAWS.budget / (rows.count * rows.width ** 2));
  const draws = resampling ? Math.max(DRAWS.fewest, Math.min(DRAWS.most, affordable)) : 1;
  const withVariance = Math.ceil((ROWS_A_TERM_FOR_VARIANCES * coding.terms.length) / rows.count);
  const betas: Float64Array[] = [];
  const variances: number[][] = [];
  let model: DrawModel | undefined;
  for (let draw = 0; draw < draws; draw++) {
    space.scoped(() => {
      if (!resampling) return;
      const seed = mix(draw, options.seed);
      const { gaussian, taken } = resampling.draw(seed);
      const lists = drawAll(filled, rows, taken, { columns, gaussian, seed });
      if (draw === draws - 1) model = { columns, gaussian, seed, donors: lists.copy() };
      revision?.revise(filled, seed);
    });
    restoreWild(filled, rows);
    const result = fit.fit(filled, draw >= draws - withVariance);
    betas.push(result.beta);
    if (result.variances) variances.push(result.variances);
  }
  const evidence = coding.terms.map((_, j): Evidence => {
    const value = mean(betas.map((beta) => beta[j]!));
    const between = (mean(betas.map((beta) => (beta[j]! - value) ** 2)) * draws) / Math.max(1, draws - 1);
    return {
      value,
      within: mean(variances.map((one) => one[j]!)),
      between,
      draws,
      noise: 1 / draws,
      degrees: fit.degrees,
    };
  });
  const findings = { evidence, ...faultsOf(fit), settled: resampling?.settled ?? true };
  const drawn = { findings, beta: betas.at(-1)!, rows: rows.count };
  return { findings, kept: { model, filled: filled.slice(), state: fit.copyState(), turnover: 0, drawn } };
}

/**
 * Follows a small turnover with the last draw alone. Each effect moves as it does in that draw, and its variance
 * grows by the chance in the rows that were drawn only once. `episodes` start with the `standing` rows of `kept`.
 */
export function followTurnover(
  patients: Patients,
  episodes: FittedEpisodes,
  standing: readonly number[],
  coding: Coding,
  kept: KeptDraw,
  { family }: ModelOptions,
): Pooled {
  const { width } = coding;
  const { model, drawn } = kept;
  const filled = workspace().doubles(episodes.slots.length * width);
  for (let first = 0, end = 1; first < standing.length; end++) {
    if (standing[end] === standing[end - 1]! + 1) continue;
    filled.set(
      kept.filled.subarray(standing[first]! * width, (standing[end - 1]! + 1) * width),
      first * width,
    );
    first = end;
  }
  const rows = coding.encode(patients, episodes, standing.length);
  const added = filled.subarray(standing.length * width);
  if (model) drawMore(added, rows, model);
  else added.set(rows.z);
  restoreWild(added, rows);

  const fit = new UnpenalisedFit(coding, episodes, family, kept.state);
  const { beta, variances } = fit.fit(filled, true);
  const turnover = kept.turnover + (kept.filled.length / width - standing.length + rows.count) / drawn.rows;
  const evidence = drawn.findings.evidence.map((then, j) => ({
    ...then,
    value: then.value - drawn.beta[j]! + beta[j]!,
    within: variances![j]!,
    noise: then.noise + turnover,
    degrees: fit.degrees,
  }));
  const faults = faultsOf(fit);
  // A coefficient that was unbounded in any draw has spoilt their mean.
  const separated = model
    ? [...new Set([...drawn.findings.separated, ...faults.separated])]
    : faults.separated;
  const findings = { ...drawn.findings, evidence, ...faults, separated };
  return { findings, kept: { model, filled: filled.slice(), state: fit.copyState(), turnover, drawn } };
}
