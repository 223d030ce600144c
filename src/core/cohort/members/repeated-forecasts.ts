import { maturity } from "../../../config/spans.js";
import { Digest } from "../../episodes/digest.js";
import type { Episode, Row } from "../../episodes/episode.js";
import type { EpisodeFacts } from "../../episodes/episode-reader.js";
import { MADE_LATE, RAISED_ALERT } from "../../episodes/history/forecast-series.js";
import type { Landmarks } from "../../episodes/landmarks.js";
import { RepeatedEpisode, readOutcomes } from "../../windows/landmarks/repeated-episode.js";
import type { LandmarkWindowing } from "../../windows/landmarks/windowing.js";
import type { WindowRow } from "../../windows/window-row.js";
import type { MembersSetting } from "./members.js";

/** Takes an episode of a repeated cohort through its moments, and forecasts the row of each. */
export class RepeatedForecasts {
  episodesBegun = 0;
  private readonly every: number;
  private readonly lastMoment: number;
  /** How many moments before an alert fall within its `quiet` period. */
  private readonly quietMoments: number;

  constructor(
    private readonly setting: MembersSetting,
    private readonly windows: LandmarkWindowing,
  ) {
    const { repeat, alert } = setting.task.cohort;
    this.every = repeat!.every;
    this.lastMoment = Math.floor(repeat!.for / this.every);
    this.quietMoments = Math.max(0, Math.ceil((alert?.quiet ?? 0) / this.every) - 1);
  }

  /**
   * Starts tracking an episode. For one restored with forecasts, it works out from the facts which past
   * moments had a row.
   */
  begin(episode: Episode, { assembly, span }: EpisodeFacts): RepeatedEpisode {
    const repeated = new RepeatedEpisode(episode, this.every);
    if (repeated.series.length === 0) return repeated;
    const landmarks = this.setting.reader.assembler.landmarks(assembly, span);
    for (let k = 1; k <= repeated.series.length; k++) this.noteRow(repeated, k, landmarks.rowAt(k));
    return repeated;
  }

  /** Forecasts each moment that has passed, and returns the time of the next, or null if no more rows are to come. */
  catchUp(repeated: RepeatedEpisode, { assembly, span }: EpisodeFacts, isOnTime: boolean): number | null {
    const { reader, clock } = this.setting;
    const landmarks = reader.assembler.landmarks(assembly, span);
    repeated.count = Math.max(0, landmarks.count);
    repeated.revision = reader.revisionOf(repeated.episode);
    repeated.latest.lastKnown = assembly.lastKnown;
    let next: number | null = null;
    for (let k = repeated.series.length + 1; k <= this.lastMoment; k++) {
      const moment = repeated.momentOf(k);
      // Past `count`, a moment still gets its forecast if the event or the discharge was not yet known then.
      if (k > repeated.count && moment > assembly.lastKnown) break;
      if (moment > clock.time.closed) {
        next = moment;
        break;
      }
      const asKnown = reader.assembler.landmarks(assembly, span, moment);
      if (k > repeated.count && !asKnown.uncheckedRowAt(k)) break;
      const isPreceded = !isOnTime && this.hasOutcomeCome(k, landmarks);
      const values = asKnown.rowAt(k);
      this.noteRow(repeated, k, values);
      if (values && !isPreceded) this.forecast(repeated, moment, values, isOnTime);
      else repeated.series.push(Number.NaN, Number.NaN, 0);
      if (values && isPreceded) repeated.episode.forecast = "preceded";
      if (k === 1) this.episodesBegun++;
    }
    repeated.isFinished = next === null;
    this.readLatest(repeated, landmarks);
    repeated.outcomes = repeated.isFinished ? readOutcomes(landmarks, repeated.hasRow.length) : null;
    return next;
  }

  digestOf({ id, time, values, outcome, forecast }: WindowRow): number {
    const { settings, covariateIndexes } = this.setting.task;
    const digest = new Digest().number(settings).text(id).number(time).number(outcome);
    return digest
      .number(Number(typeof forecast === "object"))
      .numbers(values, covariateIndexes)
      .value();
  }

  private forecast(
    { episode, series }: RepeatedEpisode,
    moment: number,
    values: Row,
    isOnTime: boolean,
  ): void {
    const { forecaster, clock } = this.setting;
    const isLate = !isOnTime && forecaster.isLate(moment, clock.time.closed);
    const record = forecaster.forecast(
      episode,
      moment,
      values,
      isLate,
      series.hasAlertInLast(this.quietMoments),
    );
    const flags = (record?.alert ? RAISED_ALERT : 0) | (isLate ? MADE_LATE : 0);
    series.push(record?.value ?? Number.NaN, forecaster.lastShadow, flags);
    episode.forecast = record ? { value: record.value, modelVersion: record.modelVersion } : "missed";
  }

  private hasOutcomeCome(k: number, landmarks: Landmarks): boolean {
    const { task, clock } = this.setting;
    if (k > landmarks.count || landmarks.momentOf(k) + maturity(task.cohort) <= clock.time.observed)
      return true;
    const { event, end, lost } = landmarks.outcomeAt(k);
    return Math.min(event, end, lost) < Infinity;
  }

  private noteRow(repeated: RepeatedEpisode, k: number, values: Row | null): void {
    repeated.hasRow.push(values !== null);
    for (const { index } of this.setting.task.subgroups) repeated.levels.push(values?.[index] ?? Number.NaN);
    if (values) this.windows.noteRow(repeated.momentOf(k));
  }

  private readLatest(repeated: RepeatedEpisode, landmarks: Landmarks): void {
    const { latest, episode } = repeated;
    const k = repeated.last === 0 ? 0 : repeated.hasRow.lastIndexOf(true, repeated.last - 1) + 1;
    const values = k > 0 ? landmarks.rowAt(k) : null;
    repeated.earlyExit = repeated.count > 0 ? null : earlyExitOf(landmarks);
    latest.exclusion = values ? null : (repeated.earlyExit ?? "where");
    if (!values) return;
    latest.values = values.slice();
    latest.time = repeated.momentOf(k);
    repeated.latestOutcome = landmarks.outcomeAt(k).value;
    // The episode's last forecast belongs to a later row, which a late-reported event has removed.
    if (repeated.hasRow.includes(true, k)) episode.forecast = "missed";
  }
}

function earlyExitOf(landmarks: Landmarks): RepeatedEpisode["earlyExit"] {
  const { event, end, lost } = landmarks.outcomeAt(0);
  if (lost < Math.min(event, end)) return "lost";
  return event < Infinity && event <= end ? "early_outcome" : "early_end";
}
