import { SprimeError } from "../errors.js";
import { Drift } from "./drift.js";
import { fillAsPaper } from "./imputation/paper/window.js";
import { byPattern } from "./imputation/patterns.js";
import { learnParameters, type TunedParameters } from "./imputation/tuned/parameters.js";
import { TunedWindow } from "./imputation/tuned/window.js";
import type { ImputerSnapshot } from "./imputer.js";
import { type EffectEstimates, Effects } from "./inference/effects.js";
import { RowSample } from "./inference/row-sample.js";
import { unfittedColumns } from "./inference/window/outcome-rows.js";
import { usableThreads, workspace } from "./native/workspace.js";
import { type CurveBases, chooseBases } from "./regression/curves/choice.js";
import { Design } from "./regression/design/design.js";
import { observationsOf } from "./regression/design/observations.js";
import { cox } from "./regression/families/cox.js";
import type { ModelFamily } from "./regression/families/family.js";
import { linear } from "./regression/families/linear.js";
import { logistic } from "./regression/families/logistic.js";
import type { Regressor } from "./regression/regression.js";
import { withEffects } from "./report/coefficients.js";
import type { Refitted } from "./report/refitted.js";
import { type ReportedModel, report } from "./report/report.js";
import { WindowTable } from "./table.js";
import type { Column, Family, ModelOptions, RefitResultOf } from "./types.js";
import { type RowDetails, WindowRows } from "./window/rows.js";
import { WindowStatistics } from "./window/statistics.js";

export type RefitResult = RefitResultOf<ImputerSnapshot>;

const FAMILIES: Record<Family, ModelFamily> = { linear, logistic, cox };

/** A window with fewer values than this is fitted before another thread could start. */
const VALUES_WORTH_THREADS = 50_000;

/** The state that an incremental refit builds on, so that it costs only what has changed. */
interface SinceFullRefit {
  readonly table: WindowTable;
  readonly parameters: TunedParameters;
  readonly imputation: TunedWindow;
  readonly bases: CurveBases;
  readonly drift: Drift;
  /** Since the last refit: the slots that are not in the table yet, and the ids of the rows that left it. */
  readonly entered: Set<number>;
  readonly left: Set<string>;
}

type Imputed = Pick<Refitted, "refit" | "table" | "observed" | "filled" | "bases">;

export interface EstimatorUse {
  readonly threads?: number;
  /**
   * Whether there will be only one refit, whose snapshot will impute no other rows. The estimator then skips
   * tuning for the covariates that have no gap, and otherwise gives the same result.
   */
  readonly isFinal?: boolean;
  /** Whether the rows are a repeated cohort's. Its effects may then rest on a sample of them. */
  readonly isRepeated?: boolean | undefined;
}

/** SPRIME on one window of patients: impute the gaps, then regress the outcome on the filled covariates. */
export class Estimator {
  /** For logistic: the window holds every row with the event, and this share of the others. */
  sampleShare = 1;
  private readonly window: WindowRows;
  private readonly effects: Effects;
  private readonly sample: RowSample | undefined;
  private readonly options: ModelOptions;
  private readonly threads: number;
  private readonly isFinal: boolean;
  /**
   * The regressor is warm-started from its last solution, for as long as the terms listed in `key` stay the
   * same.
   */
  private regressor: { readonly key: string; readonly fit: Regressor } | undefined;
  private sinceFull: SinceFullRefit | undefined;

  constructor(
    private readonly columns: readonly Column[],
    options: ModelOptions,
    { threads = usableThreads(), isFinal = false, isRepeated = false }: EstimatorUse = {},
  ) {
    this.window = new WindowRows(columns.length, options.seed);
    this.options = { ...options, family: options.family ?? "linear" };
    this.effects = new Effects(columns, this.options);
    this.sample = isRepeated ? new RowSample(columns.length, this.options) : undefined;
    this.threads = threads;
    this.isFinal = isFinal;
  }

  /** Adds a row, or replaces it. A gap, or a missing outcome, is NaN. */
  add(id: string, x: Float64Array, y: number, details: RowDetails = {}): void {
    const { window, sinceFull } = this;
    const known = window.slots.get(id);
    if (known !== undefined && window.hasCovariates(known, x)) {
      window.update(known, y, details);
      return;
    }
    if (known !== undefined) this.remove(id);
    const slot = window.add(id, x, y, details);
    sinceFull?.entered.add(slot);
  }

  /** Allocates room for this many rows in one go. */
  expect(rows: number): void {
    this.window.makeRoom(rows);
  }

  remove(id: string): void {
    const { window, sinceFull } = this;
    const slot = window.slots.get(id);
    if (slot === undefined) return;
    if (sinceFull && !sinceFull.entered.delete(slot)) {
      sinceFull.table.markRemoved(slot);
      sinceFull.left.add(id);
      sinceFull.drift.count(window.values, slot * window.columns, -1);
    }
    window.remove(slot);
  }

  /** Throws a `SprimeError` if the patients cannot be fitted, and can be called again when they can. */
  refit(): RefitResult {
    const statistics = new WindowStatistics(this.columns, this.window);
    return this.completed(this.refitModel(statistics), statistics);
  }

  /** A refit without its effects, which is all that imputing and forecasting need. */
  refitModel(statistics = new WindowStatistics(this.columns, this.window)): ReportedModel {
    this.begin();
    return this.regress(this.imputeChanges() ?? this.imputeAll(statistics));
  }

  /** Estimates the unpenalised effects, which do not depend on `refitModel`. */
  estimateEffects(threads: number, statistics?: WindowStatistics): EffectEstimates {
    const { effects, sample, window } = this;
    return sample
      ? effects.estimate(sample.of(window), threads)
      : effects.estimate(window, threads, statistics);
  }

  /** For tests: what the last refit should have given, with every sum made anew under its parameters. */
  refitFromScratch(): RefitResult {
    if (!this.sinceFull) return this.refit();
    const { parameters, bases, drift } = this.sinceFull;
    const table = new WindowTable(this.sinceFull.table.scales, this.window);
    const statistics = new WindowStatistics(this.columns, this.window);
    table.append(byPattern(this.window, statistics.slots, table.scales));
    const filled = new TunedWindow(table, parameters).fill(new Set());
    return this.completed(
      this.regress({ refit: "full", table, observed: drift.observed, filled, bases }, false),
      statistics,
    );
  }

  private completed({ result, unbounded }: ReportedModel, statistics: WindowStatistics): RefitResult {
    const effects = this.estimateEffects(this.threadsWorthUsing(), statistics);
    return { ...result, summary: withEffects(result.summary, effects, unbounded) };
  }

  private begin(): void {
    const { slots, outcomes } = this.window;
    if (slots.size === 0) throw new SprimeError("There are no patients to fit");
    if (!outcomes.some(Number.isFinite)) {
      throw new SprimeError("No patient has an outcome, so there is nothing to fit");
    }
    FAMILIES[this.options.family].check?.(this.window);
    workspace().useThreads(this.threadsWorthUsing());
  }

  private threadsWorthUsing(): number {
    return this.window.slots.size * this.columns.length < VALUES_WORTH_THREADS ? 1 : this.threads;
  }

  private imputeChanges(): Imputed | undefined {
    const { window, sinceFull } = this;
    if (!sinceFull) return undefined;
    const { table, imputation, bases, drift, entered, left } = sinceFull;
    // Sums that an error leaves half updated must not be built on.
    this.sinceFull = undefined;
    const slots = window.inHashOrder(entered);
    for (const slot of slots) drift.count(window.values, slot * window.columns, 1);
    if (drift.needsFullRefit()) return undefined;
    table.append(byPattern(window, slots, table.scales));
    const filled = imputation.fill(left);
    entered.clear();
    left.clear();
    this.sinceFull = sinceFull;
    return { refit: "incremental", table, observed: drift.observed, filled, bases };
  }

  private imputeAll(statistics: WindowStatistics): Imputed {
    const { window, options } = this;
    const scales = statistics.scales(options.imputation);
    const table = new WindowTable(scales, window);
    table.append(statistics.patterns);
    const order = statistics.slots.map((slot) => table.rowOf(slot));
    const imputed = { refit: "full", table, observed: scales.observed } as const;
    // The paper's scales and h depend on every patient, so each of its refits is a full one.
    if (options.imputation === "paper") {
      const filled = fillAsPaper(table, order, options);
      return { ...imputed, filled, bases: chooseBases(table, window, statistics.slots, options) };
    }
    const parameters = learnParameters(table, order, options, this.isFinal);
    const imputation = new TunedWindow(table, parameters);
    const filled = imputation.fill(new Set());
    const bases = chooseBases(table, window, statistics.slots, options);
    this.sinceFull = {
      table,
      parameters,
      imputation,
      bases,
      drift: new Drift(scales),
      entered: new Set(),
      left: new Set(),
    };
    return { ...imputed, filled, bases };
  }

  /** The outcome is first used here, after every gap has been filled. */
  private regress(imputed: Imputed, remembers = true): ReportedModel {
    const { window, options, sampleShare } = this;
    const source = { ...imputed, window, unfitted: unfittedColumns(window, options.family) };
    const design = new Design(source, options);
    const key = JSON.stringify([design.terms.map(({ name }) => name), design.blocks]);
    const fit =
      remembers && this.regressor?.key === key ? this.regressor.fit : FAMILIES[options.family].start(options);
    if (remembers) this.regressor = { key, fit };
    const observations = observationsOf(imputed.table, window);
    const regression = fit(design, observations, imputed.refit);
    return report({ ...source, options, design, observations, regression, sampleShare });
  }
}
