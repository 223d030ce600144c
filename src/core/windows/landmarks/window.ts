import { maturity } from "../../../config/spans.js";
import { DAY_MS } from "../../../config/time-units.js";
import { addDigest, Digest } from "../../episodes/digest.js";
import { MADE_LATE, RAISED_ALERT } from "../../episodes/forecast-series.js";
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

/** The moments that a window holds: from `start` up to, but not including, `end`. */
export interface MomentRange {
  readonly start: number;
  readonly end: number;
}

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
    const { start, end } = this.range();
    const matureBy = this.matureBy;
    const attrition = new Map<AttritionReason, number>();
    let [patients, withOutcome, mature, excluded, rows] = [0, 0, 0, 0, 0];
    for (const one of this.episodes) {
      const [first, last] = [one.firstFrom(start), Math.min(one.count, one.lastBy(end - 1))];
      let [own, firstRow] = [0, Infinity];
      for (let k = last; k >= first; k--) if (one.hasRow[k - 1]) [own, firstRow] = [own + 1, k];
      const isInRange = one.episode.time >= start && one.episode.time < end;
      let reason: AttritionReason | null = first <= last ? "where" : isInRange ? one.earlyExit : null;
      if (own > 0) {
        const isMature = one.momentOf(firstRow) <= matureBy;
        reason = isMature
          ? whyUnfitted(one.outcomes, firstRow, one.lastBy(Math.min(matureBy, end - 1)))
          : "pending";
        patients++;
        rows += own;
        mature += Number(isMature);
        withOutcome += Number(reason === null);
      } else if (reason) excluded++;
      if (reason) attrition.set(reason, (attrition.get(reason) ?? 0) + 1);
    }
    return { patients, withOutcome, mature, excluded, rows, attrition: attritionOf(attrition) };
  }

  digest(): number {
    let sum = this.setting.question.settings;
    for (const { one, first, last } of this.matureRows()) {
      const digest = new Digest().text(one.id).number(one.revision).number(first).number(last);
      sum = addDigest(sum, digest.value(), 1);
    }
    return sum;
  }

  outcomes(): WindowOutcomes {
    const { cohort, subgroups, outcome } = this.setting.question;
    const { from, to } = cohort.followUp!;
    const all = this.matureRows();
    const capacity = all.reduce((sum, { first, last }) => sum + last - first + 1, 0);
    const scored = new ScoredRows(capacity, subgroups.length);
    const row = blankScoredRow();
    let events = 0;
    for (const { one, first, last } of all) {
      const { values, endings, leftAt } = this.outcomesOf(one);
      const { series } = one;
      let hasEvent = false;
      scored.beginEpisode(one.episode.patient);
      for (let at = first - 1; at < Math.min(last, values.length); at++) {
        if (!one.hasRow[at] || endings[at] === LEFT_OUT) continue;
        row.observed = values[at]!;
        hasEvent ||= row.observed === 1;
        row.forecast = series.values[at]!;
        row.shadow = series.shadows ? series.shadows[at]! : Number.NaN;
        const isCensored = outcome.isEvent && endings[at] === LOST;
        if (series.flags[at]! & MADE_LATE || (Number.isNaN(row.observed) && !isCensored)) continue;
        if (Number.isNaN(row.forecast) && Number.isNaN(row.shadow)) continue;
        row.time = one.momentOf(at + 1);
        row.alert = series.flags[at]! & RAISED_ALERT;
        row.ending = isCensored ? COMPLETE : endings[at]!;
        row.duration = Math.max(0, (endings[at] === COMPLETE ? to : leftAt - row.time) - from) / DAY_MS;
        row.eventTime = leftAt;
        scored.add(row, one.levels, at * subgroups.length);
      }
      events += Number(hasEvent);
    }
    return { events, scored };
  }

  takeChanges(knownBefore: number): WindowChanges {
    const { start, end } = this.range();
    const lastTime = Math.min(this.matureBy, end - 1);
    const all = Array.from(this.episodes, (one) => ({
      one,
      first: one.firstFrom(start),
      last: one.lastBy(lastTime),
    }));
    const mature = all.filter(({ first, last }) => first <= last);
    for (const { one } of mature) this.outcomesOf(one);
    return this.sent.takeChanges(mature, knownBefore);
  }

  forgetEstimator(): void {
    this.sent = new SentRows(this.setting);
  }

  private get matureBy(): number {
    const { question, clock } = this.setting;
    return clock.time.observed - maturity(question.cohort);
  }

  private matureRows(): MatureRows[] {
    const { start, end } = this.range();
    const lastTime = Math.min(this.matureBy, end - 1);
    const all: MatureRows[] = [];
    for (const one of this.episodes) {
      const [first, last] = [one.firstFrom(start), Math.min(one.count, one.lastBy(lastTime))];
      if (first <= last) all.push({ one, first, last });
    }
    return all;
  }

  private outcomesOf(one: RepeatedEpisode): LandmarkOutcomes {
    if (one.outcomes) return one.outcomes;
    const { reader } = this.setting;
    const { assembly, span } = reader.read(one.episode)!;
    one.outcomes = readOutcomes(reader.assembler.landmarks(assembly, span), one.hasRow.length);
    if (one.isFinished) reader.release(one.episode);
    return one.outcomes;
  }
}

/** Null if any of these rows is fitted. Until its outcomes have been read, an episode is taken to have one. */
function whyUnfitted(outcomes: LandmarkOutcomes | null, first: number, last: number): AttritionReason | null {
  if (!outcomes) return null;
  for (let k = first; k <= last; k++) if (Number.isFinite(outcomes.values[k - 1])) return null;
  return outcomes.endings[first - 1] === LOST ? "lost" : "no_outcome";
}
