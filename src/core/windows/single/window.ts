import { addDigest, Digest } from "../../episodes/digest.js";
import type { Row } from "../../episodes/episode.js";
import { type AttritionReason, attritionOf, whyNotFitted } from "../../outcomes/attrition.js";
import { FollowUp } from "../../outcomes/follow-up.js";
import type {
  EpisodeCounts,
  FitRow,
  FitWindow,
  WindowChanges,
  WindowOutcomes,
  WindowSetting,
} from "../fit-window.js";
import { OrderedSet } from "../ordered-set.js";
import type { WindowRow } from "../window-row.js";
import { outcomesOf } from "./window-outcomes.js";

/**
 * The rows of one model, one for each episode. Remove a row before changing it, and add it again afterwards.
 */
export class Window implements FitWindow {
  readonly rows = new OrderedSet<WindowRow>();
  /**
   * `mature`, `patients`, `atRisk`, `withOutcome` and `rowsDigest` cover only the rows that are not excluded.
   */
  mature = 0;
  private patients = 0;
  /** Rows whose time at risk grows with stream time. */
  private atRisk = 0;
  private withOutcome = 0;
  private rowsDigest = 0;
  private readonly attrition = new Map<AttritionReason, number>();
  /** How many rows the estimator holds, and the ids of those that have changed or left since. */
  private sent = 0;
  private outdated: string[] = [];

  constructor(
    private readonly setting: WindowSetting,
    readonly key: number,
  ) {}

  add(row: WindowRow): void {
    this.rows.add(row);
    this.count(row, 1);
  }

  remove(row: WindowRow): void {
    if (!this.rows.delete(row)) return;
    if (row.sent !== "no") this.outdated.push(row.id);
    row.sent = "no";
    this.count(row, -1);
  }

  counts(): EpisodeCounts {
    const { patients, withOutcome, mature } = this;
    const excluded = this.rows.size - patients;
    return {
      patients,
      withOutcome,
      mature,
      excluded,
      rows: patients,
      attrition: attritionOf(this.attrition),
    };
  }

  /**
   * With `followUp` the digest also covers the passing of time, which changes who is fitted and their time at
   * risk though no row changes.
   */
  digest(): number {
    const { task, clock } = this.setting;
    if (!task.cohort.followUp) return this.rowsDigest;
    return new Digest()
      .number(this.rowsDigest)
      .number(this.mature)
      .number(this.atRisk > 0 ? clock.time.observed : 0)
      .value();
  }

  outcomes(): WindowOutcomes {
    return outcomesOf(this.rows.all(), this.setting.task);
  }

  forgetEstimator(): void {
    this.sent = 0;
  }

  takeChanges(knownBefore: number): WindowChanges {
    const removed = new Set(this.outdated);
    const held: WindowRow[] = [];
    const earlier = new Map<WindowRow, Row>();
    let isPartial = false;
    for (const row of this.rows.all()) {
      const isAhead = row.lastKnown >= knownBefore;
      const values = isAhead ? this.valuesKnownBefore(row, knownBefore) : row.exclusion ? null : row.values;
      isPartial ||= isAhead;
      if (values === null) {
        if (row.sent !== "no") removed.add(row.id);
        row.sent = "no";
        continue;
      }
      if (isAhead) earlier.set(row, values);
      if (row.sent === "no") removed.delete(row.id);
      held.push(row);
    }
    // If every row is to be removed, a fresh start is quicker than removing each.
    const fresh = removed.size >= this.sent;
    const entered: FitRow[] = [];
    for (const row of held) {
      const values = isPartial ? earlier.get(row) : undefined;
      if (fresh || values || row.sent !== "current" || row.phase === "atRisk")
        entered.push(this.fitRowOf(row, values ?? row.values));
      row.sent = values ? "earlier" : "current";
    }
    this.sent = held.length;
    this.outdated = [];
    return { fresh, entered, removed: fresh ? [] : [...removed], sampleShare: 1, isPartial };
  }

  /** Null if the episode was not known then, or was not in the cohort. */
  private valuesKnownBefore({ episode }: WindowRow, time: number): Row | null {
    const { task, reader } = this.setting;
    const facts = reader.read(episode);
    const values = facts && reader.assembler.rowKnownAt(facts.assembly, facts.span, time);
    return values && !task.exclusion(values) ? values : null;
  }

  /**
   * Builds the row for the estimator, which gets outcomes from this window in no other way. A row that is not
   * fitted has a NaN outcome.
   */
  private fitRowOf({ id, patient, time, phase }: WindowRow, values: Row): FitRow {
    const { task, clock } = this.setting;
    const state = { values, time, phase, exclusion: null };
    let [outcome, duration] = [Number.NaN, Number.NaN];
    if (whyNotFitted(task, state) === null) {
      if (task.cohort.model.family === "cox" && task.outcome instanceof FollowUp)
        [outcome, duration] = task.outcome.survival(state, clock.time.observed);
      else outcome = task.outcome.value(state);
    }
    return { id, patient, values, outcome, duration };
  }

  private count(row: WindowRow, sign: 1 | -1): void {
    const reason = whyNotFitted(this.setting.task, row);
    if (reason) this.attrition.set(reason, (this.attrition.get(reason) ?? 0) + sign);
    else this.withOutcome += sign;
    if (row.exclusion) return;
    this.patients += sign;
    this.rowsDigest = addDigest(this.rowsDigest, row.digest, sign);
    if (row.phase === "mature") this.mature += sign;
    if (row.phase === "atRisk") this.atRisk += sign;
  }
}
