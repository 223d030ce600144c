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
  /** How many of the moments before an alert lie within less than `quiet` of it. */
  private readonly quietMoments: number;

  constructor(
    private readonly setting: MembersSetting,
    private readonly windows: LandmarkWindowing,
  ) {
    const { repeat, alert } = setting.question.cohort;
    this.every = repeat!.every;
    this.lastMoment = Math.floor(repeat!.for / this.every);
    this.quietMoments = Math.max(0, Math.ceil((alert?.quiet ?? 0) / this.every) - 1);
  }

  /** An episode from the state topic has forecasts, and its facts tell again which moments had a row. */
  begin(episode: Episode, { assembly, span }: EpisodeFacts): RepeatedEpisode {
    const one = new RepeatedEpisode(episode, this.every);
    if (one.series.length === 0) return one;
    const landmarks = this.setting.reader.assembler.landmarks(assembly, span);
    for (let k = 1; k <= one.series.length; k++) this.noteRow(one, k, landmarks.rowAt(k));
    return one;
  }

  /** Forecasts each moment that has passed, and returns the time of the next, or null if no more rows are to come. */
  catchUp(one: RepeatedEpisode, { assembly, span }: EpisodeFacts, isOnTime: boolean): number | null {
    const { reader, clock } = this.setting;
    const landmarks = reader.assembler.landmarks(assembly, span);
    one.count = Math.max(0, landmarks.count);
    one.revision = reader.revisionOf(one.episode);
    one.latest.lastKnown = assembly.lastKnown;
    let next: number | null = null;
    for (let k = one.series.length + 1; k <= this.lastMoment; k++) {
      const moment = one.momentOf(k);
      // Past `count`, a moment still gets its forecast if the event or the discharge was not yet known then.
      if (k > one.count && moment > assembly.lastKnown) break;
      if (moment > clock.time.closed) {
        next = moment;
        break;
      }
      const asKnown = reader.assembler.landmarks(assembly, span, moment);
      if (k > one.count && !asKnown.uncheckedRowAt(k)) break;
      const isPreceded = !isOnTime && this.hasOutcomeCome(k, landmarks);
      const values = asKnown.rowAt(k);
      this.noteRow(one, k, values);
      if (values && !isPreceded) this.forecast(one, moment, values, isOnTime);
      else one.series.push(Number.NaN, Number.NaN, 0);
      if (values && isPreceded) one.episode.forecast = "preceded";
      if (k === 1) this.episodesBegun++;
    }
    one.isFinished = next === null;
    this.readLatest(one, landmarks);
    one.outcomes = one.isFinished ? readOutcomes(landmarks, one.hasRow.length) : null;
    return next;
  }

  digestOf({ id, time, values, outcome, forecast }: WindowRow): number {
    const { settings, covariateIndexes } = this.setting.question;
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
    const { question, clock } = this.setting;
    if (k > landmarks.count || landmarks.momentOf(k) + maturity(question.cohort) <= clock.time.observed)
      return true;
    const { event, end, lost } = landmarks.outcomeAt(k);
    return Math.min(event, end, lost) < Infinity;
  }

  private noteRow(one: RepeatedEpisode, k: number, values: Row | null): void {
    one.hasRow.push(values !== null);
    for (const { index } of this.setting.question.subgroups) one.levels.push(values?.[index] ?? Number.NaN);
    if (values) this.windows.noteRow(one.momentOf(k));
  }

  private readLatest(one: RepeatedEpisode, landmarks: Landmarks): void {
    const { latest, episode } = one;
    const k = one.last === 0 ? 0 : one.hasRow.lastIndexOf(true, one.last - 1) + 1;
    const values = k > 0 ? landmarks.rowAt(k) : null;
    one.earlyExit = one.count > 0 ? null : earlyExitOf(landmarks);
    latest.exclusion = values ? null : (one.earlyExit ?? "where");
    if (!values) return;
    latest.values = values.slice();
    latest.time = one.momentOf(k);
    one.latestOutcome = landmarks.outcomeAt(k).value;
    // The episode's forecast is of a later moment, which an event that became known late has taken away.
    if (one.hasRow.includes(true, k)) episode.forecast = "missed";
  }
}

function earlyExitOf(landmarks: Landmarks): RepeatedEpisode["earlyExit"] {
  const { event, end, lost } = landmarks.outcomeAt(0);
  if (lost < Math.min(event, end)) return "lost";
  return event < Infinity && event <= end ? "early_outcome" : "early_end";
}
