import { SprimeError } from "../errors.js";
import { Drift } from "./drift.js";
import { type Calibration, calibrate } from "./imputation/calibrate.js";
import { fillAsPaper } from "./imputation/paper-window.js";
import { byPattern } from "./imputation/patterns.js";
import { TunedWindow } from "./imputation/tuned-window.js";
import type { ImputerSnapshot } from "./imputer.js";
import { type EffectEstimates, Effects } from "./inference/effects.js";
import { unfittedColumns } from "./inference/window/outcome-rows.js";
import { usableThreads, workspace } from "./native/workspace.js";
import { rowsWithIndicators } from "./regression/design/indicators.js";
import { observationsOf } from "./regression/design/observations.js";
import { featureRows, orderTerms } from "./regression/design/terms.js";
import { cox } from "./regression/families/cox.js";
import type { ModelFamily, Regressor } from "./regression/families/family.js";
import { linear } from "./regression/families/linear.js";
import { logistic } from "./regression/families/logistic.js";
import { withEffects } from "./report/coefficients.js";
import { type Refitted, type ReportedModel, report } from "./report/report.js";
import { WindowTable } from "./table.js";
import type { Column, Family, ModelOptions, RefitResultOf } from "./types.js";
import { type RowDetails, WindowRows } from "./window/rows.js";
import { WindowStatistics } from "./window/statistics.js";

export type RefitResult = RefitResultOf<ImputerSnapshot>;

const FAMILIES: Record<Family, ModelFamily> = { linear, logistic, cox };

/** A window with fewer values than this is fitted before another thread could start. */
const VALUES_WORTH_THREADS = 50_000;

/** What lets the next refit cost only what has changed. */
interface Calibrated {
  readonly table: WindowTable;
  readonly calibration: Calibration;
  readonly window: TunedWindow;
  readonly drift: Drift;
  /** Since the last refit: the slots that have no row yet, and the patients whose rows were struck out. */
  readonly entered: Set<number>;
  readonly left: Set<string>;
  /** It remembers its last solution, which serves while the terms that `key` lists stay the same. */
  regressor?: { readonly key: string; readonly fit: Regressor };
}

type Imputed = Pick<Refitted, "refit" | "table" | "observed" | "filled">;

export interface EstimatorUse {
  readonly threads?: number;
  /**
   * Whether the first refit is the last, and nobody else will be imputed by its snapshot. It then learns nothing for
   * the covariates that have no gap, and otherwise gives the same result.
   */
  readonly isFinal?: boolean;
}

/** SPRIME on one window of patients: impute the gaps, then regress the outcome on the filled covariates. */
export class Estimator {
  private readonly patients: WindowRows;
  private readonly effects: Effects;
  private readonly family: Family;
  private readonly threads: number;
  private readonly isFinal: boolean;
  private calibrated: Calibrated | undefined;

  constructor(
    private readonly columns: readonly Column[],
    private readonly options: ModelOptions,
    { threads = usableThreads(), isFinal = false }: EstimatorUse = {},
  ) {
    this.patients = new WindowRows(columns.length, options.seed);
    this.family = options.family ?? "linear";
    this.effects = new Effects(columns, { ...options, family: this.family });
    this.threads = threads;
    this.isFinal = isFinal;
  }

  /** Adds an episode, or replaces it. A gap, or a missing outcome, is NaN. */
  add(id: string, x: Float64Array, y: number, details: RowDetails = {}): void {
    const { patients, calibrated } = this;
    const known = patients.slots.get(id);
    if (known !== undefined && patients.hasCovariates(known, x)) {
      patients.update(known, y, details);
      return;
    }
    if (known !== undefined) this.remove(id);
    const slot = patients.add(id, x, y, details);
    calibrated?.entered.add(slot);
  }

  /** Makes room for so many episodes at once. */
  expect(episodes: number): void {
    this.patients.makeRoom(episodes);
  }

  remove(id: string): void {
    const { patients, calibrated } = this;
    const slot = patients.slots.get(id);
    if (slot === undefined) return;
    if (calibrated && !calibrated.entered.delete(slot)) {
      calibrated.table.strike(slot);
      calibrated.left.add(id);
      calibrated.drift.count(patients.values, slot * patients.columns, -1);
    }
    patients.remove(slot);
  }

  /** Throws a `SprimeError` if the patients cannot be fitted, and can be called again when they can. */
  refit(): RefitResult {
    const statistics = new WindowStatistics(this.columns, this.patients);
    return this.completed(this.refitModel(statistics), statistics);
  }

  /** All that imputing and forecasting need. */
  refitModel(statistics = new WindowStatistics(this.columns, this.patients)): ReportedModel {
    this.begin();
    return this.conclude(this.imputeChanges() ?? this.imputeAll(statistics), this.calibrated);
  }

  /** They need nothing from the model. */
  estimateEffects(threads: number, statistics?: WindowStatistics): EffectEstimates {
    return this.effects.estimate(this.patients, threads, statistics);
  }

  /** What the last refit should have given: every sum made anew under its calibration. For checking. */
  refitFromScratch(): RefitResult {
    if (!this.calibrated) return this.refit();
    const { calibration, drift } = this.calibrated;
    const table = new WindowTable(this.calibrated.table.scales, this.patients);
    const statistics = new WindowStatistics(this.columns, this.patients);
    table.append(byPattern(this.patients, statistics.slots, table.scales));
    const filled = new TunedWindow(table, calibration).fill(new Set());
    return this.completed(
      this.conclude({ refit: "full", table, observed: drift.observed, filled }),
      statistics,
    );
  }

  private completed({ result, unbounded }: ReportedModel, statistics: WindowStatistics): RefitResult {
    const effects = this.estimateEffects(this.threadsWorthUsing(), statistics);
    return { ...result, summary: withEffects(result.summary, effects, unbounded) };
  }

  private begin(): void {
    const { slots, outcomes } = this.patients;
    if (slots.size === 0) throw new SprimeError("There are no patients to fit");
    if (!outcomes.some(Number.isFinite)) {
      throw new SprimeError("No patient has an outcome, so there is nothing to fit");
    }
    FAMILIES[this.family].check?.(this.patients);
    workspace().useThreads(this.threadsWorthUsing());
  }

  private threadsWorthUsing(): number {
    return this.patients.slots.size * this.columns.length < VALUES_WORTH_THREADS ? 1 : this.threads;
  }

  private imputeChanges(): Imputed | undefined {
    const { patients, calibrated } = this;
    if (!calibrated) return undefined;
    const { table, window, drift, entered, left } = calibrated;
    // Sums that an error leaves half updated must not be built on.
    this.calibrated = undefined;
    const slots = patients.inHashOrder(entered);
    for (const slot of slots) drift.count(patients.values, slot * patients.columns, 1);
    if (drift.callsForCalibration()) return undefined;
    table.append(byPattern(patients, slots, table.scales));
    const filled = window.fill(left);
    entered.clear();
    left.clear();
    this.calibrated = calibrated;
    return { refit: "incremental", table, observed: drift.observed, filled };
  }

  private imputeAll(statistics: WindowStatistics): Imputed {
    const { patients, options } = this;
    const scales = statistics.scales(options.imputation);
    const table = new WindowTable(scales, patients);
    table.append(statistics.patterns);
    const order = statistics.slots.map((slot) => table.rowOf(slot));
    const imputed = { refit: "full", table, observed: scales.observed } as const;
    // The paper's scales and h depend on every patient, so each of its refits is a full one.
    if (options.imputation === "paper") return { ...imputed, filled: fillAsPaper(table, order, options) };
    const calibration = calibrate(table, order, options, this.isFinal);
    const window = new TunedWindow(table, calibration);
    const filled = window.fill(new Set());
    this.calibrated = {
      table,
      calibration,
      window,
      drift: new Drift(scales),
      entered: new Set(),
      left: new Set(),
    };
    return { ...imputed, filled };
  }

  /** Only now, after every gap is filled, does the outcome meet the rows. */
  private conclude(imputed: Imputed, memory: Pick<Calibrated, "regressor"> = {}): ReportedModel {
    const { patients, options, columns } = this;
    const { table, observed } = imputed;
    const unfitted = unfittedColumns(patients, this.family);
    const rows = options.indicators
      ? rowsWithIndicators(table, observed, patients.slots.size)
      : featureRows(table);
    const { terms } = rows;
    const order = orderTerms(terms, columns, options.keep, unfitted);
    const key = JSON.stringify([terms.map(({ name }) => name), order]);
    if (memory.regressor?.key !== key) memory.regressor = { key, fit: FAMILIES[this.family].start(options) };
    const observations = observationsOf(table, patients);
    const regression = memory.regressor.fit({ ...rows, ...order, observations });
    return report({ ...imputed, family: this.family, patients, terms, observations, regression, unfitted });
  }
}
