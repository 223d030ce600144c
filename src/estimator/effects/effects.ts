import { workspace } from "../native/workspace.js";
import type { Patients } from "../patients.js";
import { measureScales, type Scales } from "../scales.js";
import type { Column, Effect, ModelOptions } from "../types.js";
import { Coding } from "./coding.js";
import { byPattern, describeEpisodes, EpisodeCopies, slotsWithOutcome } from "./episodes.js";
import { drawAndFit, followTurnover, type KeptDraw, type TermFindings } from "./multiple-imputation.js";
import { type EffectsPlan, planEffects } from "./plan/plan.js";
import { pool, withDiscoveryRates } from "./pooling.js";
import { wildValueWarnings } from "./wild-values.js";

/** The rows that may enter and leave before the draws are made again, as a share of the window. */
const MOST_TURNOVER = 0.2;

export interface EffectEstimates {
  /** By coefficient name, in the units of its estimate. A name is absent where the data cannot tell. */
  readonly byName: ReadonlyMap<string, Effect>;
  /** Columns that were never seen with an outcome. The regression must give them an estimate of 0. */
  readonly unfitted: readonly number[];
  /** Each is `code: sentence`. They say why an effect is absent, and name the columns with wild values. */
  readonly warnings: readonly string[];
}

interface LastEstimate {
  readonly slots: Int32Array;
  readonly plan: EffectsPlan;
  readonly scales: Scales;
  readonly coding: Coding;
  readonly kept: KeptDraw;
  readonly findings: TermFindings;
}

const signatureOf = ({ terms, overlap }: EffectsPlan): string =>
  JSON.stringify([terms, overlap.strangers, overlap.fixed, [...overlap.untold]]);

/**
 * The unpenalised effects of one window, by multiple imputation that uses the outcome. None of its draws is
 * ever published.
 *
 * Keep one beside the window's `Patients`, and call `estimate` at each refit. It finds what has changed by itself,
 * and needs nothing from the published imputation. That imputation is robust to wild values only where
 * `measureScales` is given `options.imputation` as its fourth argument, so the estimator must pass it.
 */
export class Effects {
  private readonly copies = new EpisodeCopies();
  private last: LastEstimate | undefined;

  constructor(
    private readonly columns: readonly Column[],
    private readonly options: ModelOptions,
  ) {}

  /** Sets the workspace to so many `threads`, which do not change the result, and leaves nothing in it. */
  estimate(patients: Patients, threads: number): EffectEstimates {
    const space = workspace();
    space.useThreads(threads);
    const fitted = slotsWithOutcome(patients, this.options.family);
    const { last } = this;
    // What an error leaves half updated must not be built on.
    this.last = undefined;
    return space.scoped(() => (last && this.update(patients, fitted, last)) ?? this.start(patients, fitted));
  }

  private start(patients: Patients, fitted: readonly number[]): EffectEstimates {
    const { columns, options } = this;
    const { slots, starts } = byPattern(patients, fitted);
    const episodes = describeEpisodes(patients, slots, options.family);
    const plan = planEffects(columns, patients, episodes, options);
    const scales = measureScales(columns, patients, patients.inHashOrder(patients.slots.values()), "tuned");
    if (plan.terms.length === 0) {
      const warnings = [...wildValueWarnings(scales, patients), ...plan.warnings];
      return { byName: new Map(), unfitted: plan.unfitted, warnings };
    }
    const coding = new Coding(plan.terms, scales, episodes, options.family);
    const pooled = drawAndFit(patients, episodes, starts, coding, plan.overlap, options);
    this.copies.take(patients, slots);
    return this.conclude(patients, { slots, plan, scales, coding, ...pooled });
  }

  private update(
    patients: Patients,
    fitted: readonly number[],
    last: LastEstimate,
  ): EffectEstimates | undefined {
    const { columns, options } = this;
    const standing = this.copies.standing(patients, last.slots);
    const changes = last.slots.length + fitted.length - 2 * standing.length;
    if (last.kept.turnover + changes / last.kept.drawn.rows > MOST_TURNOVER) return undefined;
    if (changes > 0 && !last.findings.converged) return undefined;
    const slots = new Int32Array(fitted.length);
    const stands = new Uint8Array(patients.ids.length);
    for (let i = 0; i < standing.length; i++) {
      slots[i] = last.slots[standing[i]!]!;
      stands[slots[i]!] = 1;
    }
    const entered = patients.inHashOrder(fitted.filter((slot) => !stands[slot]));
    slots.set(entered, standing.length);
    const episodes = describeEpisodes(patients, slots, options.family);
    const plan = planEffects(columns, patients, episodes, options);
    if (signatureOf(plan) !== signatureOf(last.plan)) return undefined;
    if (changes === 0) return this.conclude(patients, { ...last, plan });
    const pooled = followTurnover(patients, episodes, standing, last.coding, last.kept, options);
    if (`${pooled.findings.confounded}` !== `${last.findings.confounded}`) return undefined;
    this.copies.take(patients, entered);
    return this.conclude(patients, { ...last, slots, plan, ...pooled });
  }

  private conclude(patients: Patients, estimate: LastEstimate): EffectEstimates {
    const { plan, scales, coding, findings } = estimate;
    const { evidence, confounded, separated, converged, settled } = findings;
    const warnings = [...wildValueWarnings(scales, patients), ...plan.warnings];
    const untold = new Set(plan.overlap.untold);
    const withhold = (terms: readonly number[], reason: (names: string) => string): void => {
      const names = terms.filter((j) => !untold.has(j)).map((j) => plan.terms[j]!.name);
      if (names.length > 0) warnings.push(`cannot-tell: ${reason(names.join(", "))}`);
      for (const j of terms) untold.add(j);
    };
    const all = [...evidence.keys()];
    withhold(
      confounded,
      (names) => `each of ${names} follows from the others, so the data cannot tell their effects apart`,
    );
    withhold(
      separated,
      (names) =>
        `the events are separated from the other rows by ${names}, so the data set no bound on that effect`,
    );
    withhold(converged ? [] : all, () => "the unpenalised fit did not converge, so no effect is given");
    const effects = all.map((j) =>
      untold.has(j) ? undefined : pool(evidence[j]!, coding.unitOf(j, this.options.family)),
    );
    const overflowing = all.filter((j) => !Object.values(effects[j] ?? {}).every(Number.isFinite));
    withhold(overflowing, (names) => `the effect of ${names} is beyond the range of numbers`);
    const told = all.filter((j) => !untold.has(j));
    if (!settled && told.length > 0) {
      warnings.push(
        "effects-approximate: the model of the gaps did not converge, so intervals may be too narrow",
      );
    }
    this.last = estimate;
    const byName = withDiscoveryRates(new Map(told.map((j) => [plan.terms[j]!.name, effects[j]!])));
    return { byName, unfitted: plan.unfitted, warnings };
  }
}
