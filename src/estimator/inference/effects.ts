import { patternsAmong } from "../imputation/patterns.js";
import { workspace } from "../native/workspace.js";
import type { Column, Effect, ModelOptions } from "../types.js";
import type { WindowRows } from "../window/rows.js";
import { WindowStatistics } from "../window/statistics.js";
import { conclude } from "./conclusion.js";
import { refitKept, turnOver } from "./incremental.js";
import { drawAndFit, type Pooled, type TermFindings } from "./multiple-imputation.js";
import { type EffectsPlan, planEffects } from "./plan/plan.js";
import { ChangeTracker } from "./window/change-tracker.js";
import { Coding } from "./window/coding.js";
import { WindowCounts } from "./window/counts.js";
import { isFitted, outcomeRowsOf } from "./window/outcome-rows.js";

export interface EffectEstimates {
  /** By coefficient name, in the units of its estimate. A name is absent where the data cannot tell. */
  readonly byName: ReadonlyMap<string, Effect>;
  /** Each is `code: sentence`. They say why an effect is absent, and name the columns with wild values. */
  readonly warnings: readonly string[];
}

interface Survey {
  readonly census: WindowCounts;
  readonly plan: EffectsPlan;
  /** Undefined where the plan has nothing to estimate. */
  readonly coding?: undefined;
}

interface Estimation extends Omit<Survey, "coding">, Pooled {
  readonly coding: Coding;
}

// A change in any of these calls for new draws. Which indicators are `fixed` is not among them: with many indicators,
// some pair crosses that threshold at every refit, and a few rows on either side of it tell equally little.
const shapeOf = ({ terms, overlap }: EffectsPlan): string =>
  JSON.stringify([terms, overlap.strangers, [...overlap.untold]]);
const faultsOf = ({ confounded, separated, converged }: TermFindings): string =>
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

  /** Sets the workspace to so many `threads`, which do not change the result, and leaves nothing in it. */
  estimate(
    patients: WindowRows,
    threads: number,
    statistics = new WindowStatistics(this.columns, patients),
  ): EffectEstimates {
    const space = workspace();
    space.useThreads(threads);
    const { last } = this;
    // What an error leaves half updated must not be built on.
    this.last = undefined;
    const next =
      (last && space.scoped(() => this.update(patients, last))) ??
      space.scoped(() => this.start(patients, statistics));
    const { census, plan } = next;
    const warnings = [...census.wildValueWarnings(), ...plan.warnings];
    if (!next.coding) return { byName: new Map(), warnings };
    this.last = next;
    const conclusion = conclude(plan, next.coding, next.findings);
    return { ...conclusion, warnings: [...warnings, ...conclusion.warnings] };
  }

  private start(patients: WindowRows, statistics: WindowStatistics): Estimation | Survey {
    const { columns, options, tracker } = this;
    const { family } = options;
    tracker.copy(patients);
    const scales = statistics.scales("tuned");
    const census = new WindowCounts(scales, patients, family);
    const { slots, starts } = patternsAmong(statistics.patterns, (slot) => isFitted(patients, slot, family));
    const episodes = outcomeRowsOf(patients, slots, family);
    const plan = planEffects(columns, census, episodes, options);
    if (plan.terms.length === 0) return { census, plan };
    const coding = new Coding(plan.terms, scales, episodes, family);
    return {
      census,
      plan,
      coding,
      ...drawAndFit(patients, episodes, starts, coding, plan.overlap, options.seed),
    };
  }

  private update(patients: WindowRows, last: Estimation): Estimation | undefined {
    const { columns, options, tracker } = this;
    const { census, coding } = last;
    if (patients.ids.length > census.capacity) return undefined;
    const kept = turnOver(last.kept, tracker.follow(patients, census), patients, coding);
    if (!kept) return undefined;
    const episodes = outcomeRowsOf(patients, kept.slots, options.family);
    const plan = planEffects(columns, census, episodes, options);
    if (shapeOf(plan) !== shapeOf(last.plan)) return undefined;
    if (kept.turnover === last.kept.turnover) return { ...last, plan };
    if (!last.findings.converged) return undefined;
    const pooled = refitKept(kept, episodes, coding);
    return faultsOf(pooled.findings) === faultsOf(last.findings) ? { ...last, plan, ...pooled } : undefined;
  }
}
