import type { RefitResult } from "../../estimator/estimator.js";
import type { Scores, Validation } from "../../validation/types.js";
import type { CoefficientUpdate } from "../outputs.js";
import { countsOf, type GroupRecord, type WindowSummary } from "./window-summary.js";

/** What a group needs in order to go on where it stopped. */
export interface StoredGroup {
  update: CoefficientUpdate | null;
  refitAt: number | null;
  /** By window key, the digest of the rows that its last update rests on. */
  fitted: Record<number, number>;
  /** The end of the last tumbling window that has closed, or the start of a cumulative one when last full. */
  closedUntil: number | null;
  /** Warnings for the next update. */
  notes: string[];
  /** The group's population and score history as of the last update. Earlier formats lack it. */
  record?: GroupRecord | undefined;
}

/** A window as it stood when its refit began. */
export interface FittedWindow {
  readonly key: number;
  readonly digest: number;
  readonly header: Pick<CoefficientUpdate, "windowStart" | "windowEnd" | "final">;
  readonly summary: WindowSummary;
  readonly record: GroupRecord;
  readonly warnings: readonly string[];
}

/** Numbers a group's updates, and keeps its entry in the state topic. */
export class Versions {
  private lastStored = "";
  private mayHaveChanged = true;

  constructor(
    private readonly cohort: string,
    private readonly group: string | null,
    readonly stored: StoredGroup = { update: null, refitAt: null, fitted: {}, closedUntil: null, notes: [] },
  ) {}

  next(
    { key, digest, header, summary, record, warnings }: FittedWindow,
    fit: RefitResult["summary"],
    now: number,
  ): CoefficientUpdate {
    const { stored } = this;
    const before = selectedNames(stored.update);
    const after = selectedNames(fit);
    stored.update = {
      cohort: this.cohort,
      group: this.group,
      version: (stored.update?.version ?? 0) + 1,
      ...header,
      ...fit,
      ...summary,
      ...countsOf(fit, summary),
      entered: after.filter((name) => !before.includes(name)),
      left: before.filter((name) => !after.includes(name)),
      warnings: [...warnings, ...fit.warnings, ...stored.notes],
    };
    stored.record = record;
    stored.refitAt = now;
    stored.fitted[key] = digest;
    stored.notes = [];
    this.mayHaveChanged = true;
    return stored.update;
  }

  closed(key: number, windowEnd: number): void {
    this.stored.closedUntil = windowEnd;
    delete this.stored.fitted[key];
    this.mayHaveChanged = true;
  }

  filled(windowStart: number): void {
    this.stored.closedUntil = windowStart;
    this.mayHaveChanged = true;
  }

  /** Returns the group's entry for the state topic, or null if that has not changed. */
  takeChange(isRepublishing: boolean): StoredGroup | null {
    if (!this.mayHaveChanged) return null;
    // The queue of rows to republish is not stored. Until it is empty, `fitted` is left out, so that a
    // restart refits and finds those rows again.
    const stored = isRepublishing ? { ...this.stored, fitted: {} } : this.stored;
    this.mayHaveChanged = isRepublishing;
    const text = JSON.stringify(stored);
    if (text === this.lastStored) return null;
    this.lastStored = text;
    return stored;
  }
}

function selectedNames(fit: Pick<CoefficientUpdate, "coefficients"> | null): string[] {
  return fit?.coefficients.filter(({ selected }) => selected).map(({ name }) => name) ?? [];
}

/** Gives an update of an earlier format the fields that it lacks. */
export function upgraded(update: CoefficientUpdate | null): CoefficientUpdate | null {
  if (!update || update.rows !== undefined) return update;
  const sinceFormat3 = { rows: update.patients, shadowValidation: null };
  if (update.family) return { ...update, ...sinceFormat3, validation: upgradedValidation(update.validation) };
  const coefficients = update.coefficients.map((coefficient) => ({ ...coefficient, effect: null }));
  const unknown = { events: null, auc: null, concordance: null, validation: null };
  return {
    ...update,
    ...unknown,
    ...sinceFormat3,
    family: "linear",
    pending: 0,
    attrition: [],
    coefficients,
  };
}

/** Format 2 did not count patients apart from their episodes. */
function upgradedScores<Old extends Scores>(scores: Old): Old {
  const intervals = { auc: null, calibrationSlope: null, observedOverExpected: null };
  return {
    ...scores,
    distinctPatients: scores.patients,
    rows: scores.patients,
    concordance: null,
    intervals,
  };
}

function upgradedValidation(validation: Validation | null): Validation | null {
  if (!validation) return null;
  const subgroups = validation.subgroups.map(upgradedScores);
  return { ...upgradedScores(validation), subgroups, thresholds: [], alerts: null };
}
