import { maturity } from "../../../config/spans.js";
import type { Episode } from "../../episodes/episode.js";
import type { EpisodeFacts } from "../../episodes/episode-reader.js";
import { type RepeatedEpisode, rowId } from "../../windows/landmarks/repeated-episode.js";
import { LandmarkWindowing } from "../../windows/landmarks/windowing.js";
import { OrderedSet } from "../../windows/ordered-set.js";
import { TimerQueue } from "../../windows/time/timer-queue.js";
import type { WindowRow } from "../../windows/window-row.js";
import { Leavers } from "./leavers.js";
import type { Members, MembersSetting } from "./members.js";
import { RepeatedForecasts } from "./repeated-forecasts.js";

/** The members of a group in which an episode has a row, and a forecast, at each of its moments. */
export class RepeatedRows implements Members {
  readonly windows: LandmarkWindowing;
  private readonly byEpisode = new Map<Episode, RepeatedEpisode>();
  private readonly moments = new TimerQueue<RepeatedEpisode>();
  /** Episodes that have had their last row, whose outcome the imputed topic has yet to get. */
  private readonly maturings = new TimerQueue<RepeatedEpisode>();
  private readonly forecasts: RepeatedForecasts;
  private readonly lapsed = new OrderedSet<WindowRow>();
  private readonly leavers: Leavers;

  constructor(private readonly setting: MembersSetting) {
    this.windows = new LandmarkWindowing(setting, setting.closedUntil);
    this.forecasts = new RepeatedForecasts(setting, this.windows);
    this.leavers = new Leavers(setting, this.lapsed);
  }

  get size(): number {
    return this.byEpisode.size;
  }

  /** Each row matures a fixed time after it is made, so the two counts keep pace. */
  get matured(): number {
    return this.forecasts.episodesBegun;
  }

  add(episode: Episode, facts: EpisodeFacts): WindowRow {
    const one = this.forecasts.begin(episode, facts);
    this.byEpisode.set(episode, one);
    this.windows.add(one);
    this.catchUp(one, facts, false);
    return one.latest;
  }

  update(episode: Episode, facts: EpisodeFacts): void {
    this.catchUp(this.byEpisode.get(episode)!, facts, false);
  }

  remove(episode: Episode): void {
    const one = this.byEpisode.get(episode)!;
    this.byEpisode.delete(episode);
    one.timer?.cancel();
    this.windows.remove(one);
    this.leavers.delete(one.latest);
    this.setting.publisher.remove(one.latest);
  }

  rowOf(episode: Episode): WindowRow {
    return this.byEpisode.get(episode)!.latest;
  }

  rowsInWindows(): WindowRow[] {
    return Array.from(this.windows.episodes, ({ latest }) => latest);
  }

  rowIds(episodeId: string): string[] {
    const { every, for: span } = this.setting.question.cohort.repeat!;
    return Array.from({ length: Math.floor(span / every) }, (_, at) => rowId(episodeId, at + 1));
  }

  advance(): Episode[] {
    const { moments, maturings } = this;
    const { clock, reader } = this.setting;
    const changed: Episode[] = [];
    while (moments.earliestTime <= clock.time.closed) {
      const one = moments.take();
      this.catchUp(one, reader.read(one.episode)!, true);
      changed.push(one.episode);
    }
    while (maturings.earliestTime <= clock.time.observed) this.show(maturings.take());
    for (const { latest } of this.windows.takeLapsed()) this.lapsed.add(latest);
    return changed;
  }

  nextChange(observed: number): number {
    const maturing = this.maturings.earliestTime;
    return Math.min(this.moments.earliestTime, maturing <= observed ? maturing : Infinity);
  }

  nextLeaver(isModelInSight: () => boolean): Episode | undefined {
    return this.leavers.next(isModelInSight);
  }

  published(episode: Episode): void {
    if (this.leavers.hasUnpublished) this.leavers.published(this.rowOf(episode));
  }

  /** `isOnTime` where stream time has just passed its moments, and not where the facts came after that. */
  private catchUp(one: RepeatedEpisode, facts: EpisodeFacts, isOnTime: boolean): void {
    const nextMoment = this.forecasts.catchUp(one, facts, isOnTime);
    one.timer?.cancel();
    one.timer = nextMoment === null ? null : this.moments.add(one, nextMoment);
    if (nextMoment === null) this.setting.reader.release(one.episode);
    this.show(one);
  }

  /** Gives the latest row its phase and outcome, and has it published if that has changed it. */
  private show(one: RepeatedEpisode): void {
    const { question, clock, publisher } = this.setting;
    const { latest } = one;
    const matureAt = latest.time + maturity(question.cohort);
    latest.phase = matureAt <= clock.time.observed ? "mature" : "closed";
    const hasCome = latest.phase === "mature" || (question.outcome.isEvent && one.latestOutcome === 1);
    latest.outcome = hasCome ? one.latestOutcome : Number.NaN;
    latest.digest = this.forecasts.digestOf(latest);
    publisher.review(latest);
    if (one.isFinished && !latest.exclusion && latest.phase !== "mature")
      one.timer = this.maturings.add(one, matureAt);
  }
}
