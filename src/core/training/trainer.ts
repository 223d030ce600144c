import type { FitSummary, RefitRequest } from "../../estimator/types.js";
import { keyOf } from "../../facts/key.js";
import { EMPTY_HISTORY } from "../../validation/history/score-history.js";
import type { PredictionTask } from "../outcomes/prediction-task.js";
import type { CoefficientUpdate } from "../outputs.js";
import type { FitWindow, FitWindows } from "../windows/fit-window.js";
import type { ModelColumns } from "./columns.js";
import { lossWarnings } from "./loss-warning.js";
import { refitRequest } from "./refit-request.js";
import type { FittedWindow, Versions } from "./versions.js";
import { summaryOf } from "./window-summary.js";

/** The fewest outcomes that a fit needs. With fewer, cross-validation has nothing to leave out. */
export const FEWEST_OUTCOMES = 3;
const FIT_TRIES = 3;
/** No window has this digest. */
const UNKNOWN_DIGEST = -1;

/** What the trainers of one cohort share. */
export interface TrainingSetting {
  readonly task: PredictionTask;
  readonly scale: ModelColumns;
  /** Keeps the names of one engine's estimators apart from another's. */
  readonly estimatorPrefix: string;
}

/** The conditions under which a refit starts. */
export interface RefitTerms {
  /** Facts that became known from this time on are kept from the fit. */
  readonly knownBefore: number;
  /** Whether a model is needed even if the window is as it was at the last fit. */
  readonly isNeeded: boolean;
  /** Warnings about the sources, for a window that starts at this time. */
  warnings(windowStart: number): string[];
}

interface RunningRefit extends FittedWindow {
  readonly window: FitWindow;
}

/**
 * Decides which of a group's windows is refitted next. A tick makes refits due, and each refit gives the next
 * version.
 */
export class Trainer {
  /** Since when a refit has been due, on the schedule's clock. */
  overdueSince: number | null = null;
  private readonly due = new Set<FitWindow>();
  private running: RunningRefit | null = null;
  private failures = 0;
  private readonly released: string[] = [];

  constructor(
    private readonly setting: TrainingSetting,
    private readonly group: string | null,
    private readonly windows: FitWindows,
    private readonly versions: Versions,
  ) {}

  get isRunning(): boolean {
    return this.running !== null;
  }

  /** Whether a refit is running or due, including a closing window's final one. */
  get isBusy(): boolean {
    return this.isRunning || this.due.size > 0 || this.closingWindows > 0;
  }

  get closingWindows(): number {
    return this.windows.open().filter((window) => this.windows.isClosing(window)).length;
  }

  /** Whether some window could give a model. */
  get mayFit(): boolean {
    return this.failures < FIT_TRIES && this.windows.open().some((window) => this.canFit(window));
  }

  /** Makes a refit due for each window that has changed, or with `isNeeded` for each that can be fitted. */
  tick(now: number, isNeeded: boolean): void {
    for (const window of this.windows.open()) {
      if (!this.needsRefit(window, isNeeded)) continue;
      this.due.add(window);
      this.overdueSince ??= now;
    }
  }

  /** The next refit to run. Null while one is running, or if none is due. */
  takeRefit(terms: RefitTerms): RefitRequest | null {
    if (this.running) return null;
    for (const window of this.windows.open()) {
      const final = this.windows.isClosing(window);
      const isDue = this.due.delete(window);
      if (final ? this.canFit(window) : isDue && this.needsRefit(window, terms.isNeeded))
        return this.begin(window, final, terms);
      if (final) this.close(window);
    }
    if (this.failures === 0) this.overdueSince = null;
    return null;
  }

  accept(fit: FitSummary, now: number): CoefficientUpdate {
    const { window, header } = this.running!;
    const update = this.versions.next(this.running!, fit, now);
    this.running = this.overdueSince = null;
    this.failures = 0;
    if (header.final) this.close(window);
    const fullSince = this.windows.fullSince();
    if (fullSince > -Infinity) this.versions.filled(fullSince);
    return update;
  }

  /**
   * Handles a failed refit. The last model stays. The estimator may have died with its worker, so it will be
   * sent every row again.
   */
  fail(): void {
    const { window, header } = this.running!;
    this.running = null;
    window.forgetEstimator();
    if (++this.failures >= FIT_TRIES && header.final) this.close(window);
  }

  /** The names of estimators that will not be asked again. */
  takeReleased(): string[] {
    return this.released.splice(0);
  }

  private begin(window: FitWindow, final: boolean, terms: RefitTerms): RefitRequest {
    const { task, scale } = this.setting;
    const header = { ...this.windows.bounds(window), final };
    const held =
      task.cohort.window.type === "cumulative"
        ? { ...header, windowStart: this.windows.fullSince() }
        : header;
    const history = this.versions.stored.record?.history ?? EMPTY_HISTORY;
    const { summary, record } = summaryOf(window, held, history, this.setting);
    const changes = window.takeChanges(terms.knownBefore);
    const digest = changes.isPartial ? UNKNOWN_DIGEST : window.digest();
    this.running = {
      window,
      key: window.key,
      digest,
      header,
      summary,
      record,
      warnings: [...terms.warnings(header.windowStart), ...lossWarnings(window.counts())],
    };
    return refitRequest(this.estimatorName(window), changes, task.cohort, scale);
  }

  private canFit(window: FitWindow): boolean {
    const { minPatients, followUp } = this.setting.task.cohort;
    const { patients, withOutcome } = window.counts();
    return (followUp ? withOutcome : patients) >= minPatients && withOutcome >= FEWEST_OUTCOMES;
  }

  private needsRefit(window: FitWindow, isNeeded: boolean): boolean {
    const fitted =
      this.running?.window === window ? this.running.digest : this.versions.stored.fitted[window.key];
    return this.canFit(window) && (isNeeded || fitted !== window.digest());
  }

  private close(window: FitWindow): void {
    this.windows.close(window);
    this.due.delete(window);
    this.versions.closed(window.key, this.windows.bounds(window).windowEnd);
    this.failures = 0;
    this.released.push(this.estimatorName(window));
  }

  private estimatorName(window: FitWindow): string {
    const { estimatorPrefix, task } = this.setting;
    return keyOf(estimatorPrefix, task.cohort.name, this.group, String(window.key));
  }
}
