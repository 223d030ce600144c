import { maturity } from "../../../config/spans.js";
import { DAY_MS } from "../../../config/time-units.js";
import { addDigest, Digest } from "../../episodes/digest.js";
import { MADE_LATE, RAISED_ALERT } from "../../episodes/history/forecast-series.js";
import { type AttritionReason, attritionOf } from "../../outcomes/attrition.js";
import type {
  EpisodeCounts,
  FitWindow,
  WindowChanges,
  WindowOutcomes,
  WindowSetting,
} from "../fit-window.js";
import { blankScoredRow, ScoredRows } from "../scored-rows.js";
import {
  COMPLETE,
  type LandmarkOutcomes,
  LEFT_OUT,
  LOST,
  type RepeatedEpisode,
  readOutcomes,
} from "./repeated-episode.js";
import { type MatureRows, SentRows } from "./sent-rows.js";
import { type EpisodeStanding, type MomentRange, populationOf, standingOf } from "./standing.js";

/** The rows of one model in a repeated cohort: those of a group's episodes whose moments lie in a range. */
export class LandmarkWindow implements FitWindow {
  private sent: SentRows;

  constructor(
    private readonly setting: WindowSetting,
    readonly key: number,
    private readonly episodes: ReadonlySet<RepeatedEpisode>,
    private readonly range: () => MomentRange,
  ) {
    this.sent = new SentRows(setting);
  }

  counts(): EpisodeCounts {
    const attrition = new Map<AttritionReason, number>();
    let [patients, withOutcome, mature, excluded, rows] = [0, 0, 0, 0, 0];
    for (const standing of this.standings()) {
      const { reason } = standing;
      if (reason) attrition.set(reason, (attrition.get(reason) ?? 0) + 1);
      else withOutcome++;
      if (standing.rows === 0) excluded++;
      else patients++;
      rows += standing.rows;
      mature += Number(standing.isMature);
    }
    return { patients, withOutcome, mature, excluded, rows, attrition: attritionOf(attrition) };
  }

  digest(): number {
    let sum = this.setting.task.settings;
    for (const { repeated, first, last } of this.matureRows()) {
      const digest = new Digest().text(repeated.id).number(repeated.revision).number(first).number(last);
      sum = addDigest(sum, digest.value(), 1);
    }
    return sum;
  }

  outcomes(): WindowOutcomes {
    const { cohort, subgroups, outcome } = this.setting.task;
    const { from, to } = cohort.followUp!;
    const all = this.matureRows();
    const capacity = all.reduce((sum, { first, last }) => sum + last - first + 1, 0);
    const scored = new ScoredRows(capacity, subgroups.length);
    const row = blankScoredRow();
    const scoredEpisodes = new Set<RepeatedEpisode>();
    let events = 0;
    for (const { repeated, first, last } of all) {
      const { values, endings, leftAt } = this.outcomesOf(repeated);
      const { series } = repeated;
      let [hasEvent, isScored] = [false, false];
      scored.beginEpisode(repeated.episode.patient);
      for (let at = first - 1; at < Math.min(last, values.length); at++) {
        if (!repeated.hasRow[at] || endings[at] === LEFT_OUT) continue;
        row.observed = values[at]!;
        hasEvent ||= row.observed === 1;
        row.forecast = series.values[at]!;
        row.shadow = series.shadows ? series.shadows[at]! : Number.NaN;
        const isCensored = outcome.isEvent && endings[at] === LOST;
        if (series.flags[at]! & MADE_LATE || (Number.isNaN(row.observed) && !isCensored)) continue;
        if (Number.isNaN(row.forecast) && Number.isNaN(row.shadow)) continue;
        isScored ||= !Number.isNaN(row.forecast);
        row.time = repeated.momentOf(at + 1);
        row.alert = series.flags[at]! & RAISED_ALERT;
        row.ending = isCensored ? COMPLETE : endings[at]!;
        row.duration = Math.max(0, (endings[at] === COMPLETE ? to : leftAt - row.time) - from) / DAY_MS;
        row.eventTime = leftAt;
        scored.add(row, repeated.levels, at * subgroups.length);
      }
      events += Number(hasEvent);
      if (isScored) scoredEpisodes.add(repeated);
    }
    const standings = this.standings();
    const closed = standings.flatMap(({ repeated: { latest }, rows }) =>
      rows > 0 && !latest.exclusion ? latest : [],
    );
    return {
      events,
      scored,
      closed,
      population: populationOf(standings, scoredEpisodes, this.setting.task),
    };
  }

  takeChanges(knownBefore: number): WindowChanges {
    const { start, end } = this.range();
    const lastTime = Math.min(this.matureBy, end - 1);
    // Unlike `matureRows`, this goes past `count`: an event that was not yet known had not ended the episode.
    const all = Array.from(this.episodes, (repeated) => ({
      repeated,
      first: repeated.firstFrom(start),
      last: repeated.lastBy(lastTime),
    }));
    const mature = all.filter(({ first, last }) => first <= last);
    for (const { repeated } of mature) this.outcomesOf(repeated);
    return this.sent.takeChanges(mature, knownBefore);
  }

  forgetEstimator(): void {
    this.sent = new SentRows(this.setting);
  }

  private standings(): EpisodeStanding[] {
    const [range, matureBy] = [this.range(), this.matureBy];
    return Array.from(this.episodes, (repeated) => standingOf(repeated, range, matureBy)).filter(
      (standing) => standing !== null,
    );
  }

  private get matureBy(): number {
    const { task, clock } = this.setting;
    return clock.time.observed - maturity(task.cohort);
  }

  private matureRows(): MatureRows[] {
    const { start, end } = this.range();
    const lastTime = Math.min(this.matureBy, end - 1);
    const all: MatureRows[] = [];
    for (const repeated of this.episodes) {
      const [first, last] = [repeated.firstFrom(start), Math.min(repeated.count, repeated.lastBy(lastTime))];
      if (first <= last) all.push({ repeated, first, last });
    }
    return all;
  }

  private outcomesOf(repeated: RepeatedEpisode): LandmarkOutcomes {
    if (repeated.outcomes) return repeated.outcomes;
    const { reader } = this.setting;
    const { assembly, span } = reader.read(repeated.episode)!;
    repeated.outcomes = readOutcomes(reader.assembler.landmarks(assembly, span), repeated.hasRow.length);
    if (repeated.isFinished) reader.release(repeated.episode);
    return repeated.outcomes;
  }
}
