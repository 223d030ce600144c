import { patternsAmong } from "../imputation/patterns.js";
import { workspace } from "../native/workspace.js";
import type { Column, Effect, ModelOptions } from "../types.js";
import type { WindowRows } from "../window/rows.js";
import { WindowStatistics } from "../window/statistics.js";
import { conclude } from "./conclusion.js";
import { applyRowChanges, refitKept } from "./incremental.js";
import { drawAndFit, type Pooled, type TermFindings } from "./multiple-imputation.js";
import { type EffectsPlan, planEffects } from "./plan/plan.js";
import { ChangeTracker } from "./window/change-tracker.js";
import { Coding } from "./window/coding.js";
import { WindowCounts } from "./window/counts.js";
import { isFitted, outcomeRowsOf } from "./window/outcome-rows.js";

export interface EffectEstimates {
  /** By coefficient name, in the units of its estimate. A name is absent where the data cannot tell. */
  readonly byName: ReadonlyMap<string, Effect>;
  /** Each is `code: sentence`. They say why an effect is absent, and name the columns with outliers. */
  readonly warnings: readonly string[];
}

interface PlanOnly {
  readonly counts: WindowCounts;
  readonly plan: EffectsPlan;
  /** Undefined where the plan has nothing to estimate. */
  readonly coding?: undefined;
}

interface Estimation extends Omit<PlanOnly, "coding">, Pooled {
  readonly coding: Coding;
}

// New draws are needed when this key changes. It leaves out which indicators are `fixed`: with many
// indicators, some pair crosses that threshold at every refit, and a few rows on either side of it say
// equally little.
const planKey = ({ terms, overlap }: EffectsPlan): string =>
  JSON.stringify([terms, overlap.neverJointlyObserved, [...overlap.unidentified]]);
const problemsKey = ({ confounded, separated, converged }: TermFindings): string =>
  JSON.stringify([confounded, separated, converged]);

/**
 * The unpenalised effects of one window, by multiple imputation that uses the outcome. None of its draws is
 * ever published.
 *
 * Keep one beside the window's `WindowRows`, and call `estimate` at each refit. It finds what has changed by itself,
 * and needs nothing from the published imputation.
 */
export class Effects {
  private readonly tracker = new ChangeTracker();
  private last: Estimation | undefined;

  constructor(
    private readonly columns: readonly Column[],
    private readonly options: ModelOptions,
  ) {}

  /**
   * Estimates the effects on `threads` threads, whose number does not change the result. Nothing stays in the
   * workspace.
   */
  estimate(
    patients: WindowRows,
    threads: number,
    statistics = new WindowStatistics(this.columns, patients),
  ): EffectEstimates {
    const space = workspace();
    space.useThreads(threads);
    const { last } = this;
    // State that an error leaves half updated must not be built on.
    this.last = undefined;
    const next =
      (last && space.scoped(() => this.update(patients, last))) ??
      space.scoped(() => this.start(patients, statistics));
    const { counts, plan } = next;
    const warnings = [...counts.outlierWarnings(), ...plan.warnings];
    if (!next.coding) return { byName: new Map(), warnings };
    this.last = next;
    const conclusion = conclude(plan, next.coding, next.findings);
    return { ...conclusion, warnings: [...warnings, ...conclusion.warnings] };
  }

  private start(patients: WindowRows, statistics: WindowStatistics): Estimation | PlanOnly {
    const { columns, options, tracker } = this;
    const { family } = options;
    tracker.copy(patients);
    const scales = statistics.scales("tuned");
    const counts = new WindowCounts(scales, patients, family);
    const { slots, starts } = patternsAmong(statistics.patterns, (slot) => isFitted(patients, slot, family));
    const episodes = outcomeRowsOf(patients, slots, family);
    const plan = planEffects(columns, counts, episodes, options);
    if (plan.terms.length === 0) return { counts, plan };
    const coding = new Coding(plan.terms, scales, episodes, family);
    return {
      counts,
      plan,
      coding,
      ...drawAndFit(patients, episodes, starts, coding, plan.overlap, options.seed),
    };
  }

  private update(patients: WindowRows, last: Estimation): Estimation | undefined {
    const { columns, options, tracker } = this;
    const { counts, coding } = last;
    if (patients.ids.length > counts.capacity) return undefined;
    const kept = applyRowChanges(last.kept, tracker.follow(patients, counts), patients, coding);
    if (!kept) return undefined;
    const episodes = outcomeRowsOf(patients, kept.slots, options.family);
    const plan = planEffects(columns, counts, episodes, options);
    if (planKey(plan) !== planKey(last.plan)) return undefined;
    if (kept.turnover === last.kept.turnover) return { ...last, plan };
    if (!last.findings.converged) return undefined;
    const pooled = refitKept(kept, episodes, coding);
    return problemsKey(pooled.findings) === problemsKey(last.findings)
      ? { ...last, plan, ...pooled }
      : undefined;
  }
}
