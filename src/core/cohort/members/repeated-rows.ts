import { maturity } from "../../../config/spans.js";
import type { Episode } from "../../episodes/episode.js";
import type { EpisodeFacts } from "../../episodes/episode-reader.js";
import { type RepeatedEpisode, rowId } from "../../windows/landmarks/repeated-episode.js";
import { LandmarkWindowing } from "../../windows/landmarks/windowing.js";
import { OrderedSet } from "../../windows/ordered-set.js";
import { TimerQueue } from "../../windows/time/timer-queue.js";
import type { WindowRow } from "../../windows/window-row.js";
import { LapsedEpisodes } from "./lapsed-episodes.js";
import type { Members, MembersSetting } from "./members.js";
import { RepeatedForecasts } from "./repeated-forecasts.js";

/** The members of a group in which an episode has a row, and a forecast, at each of its moments. */
export class RepeatedRows implements Members {
  readonly windows: LandmarkWindowing;
  private readonly byEpisode = new Map<Episode, RepeatedEpisode>();
  private readonly moments = new TimerQueue<RepeatedEpisode>();
  /**
   * Episodes that have had their last row, and wait for it to mature so that its outcome can be published.
   */
  private readonly maturings = new TimerQueue<RepeatedEpisode>();
  private readonly forecasts: RepeatedForecasts;
  private readonly lapsed = new OrderedSet<WindowRow>();
  private readonly leavers: LapsedEpisodes;

  constructor(private readonly setting: MembersSetting) {
    this.windows = new LandmarkWindowing(setting, setting.closedUntil);
    this.forecasts = new RepeatedForecasts(setting, this.windows);
    this.leavers = new LapsedEpisodes(setting, this.lapsed);
  }

  get size(): number {
    return this.byEpisode.size;
  }

  /**
   * Counts episodes at their first moment. Each row matures a fixed time after it is made, so this grows as
   * the mature count does.
   */
  get matured(): number {
    return this.forecasts.episodesBegun;
  }

  add(episode: Episode, facts: EpisodeFacts): WindowRow {
    const repeated = this.forecasts.begin(episode, facts);
    this.byEpisode.set(episode, repeated);
    this.windows.add(repeated);
    this.catchUp(repeated, facts, false);
    return repeated.latest;
  }

  update(episode: Episode, facts: EpisodeFacts): void {
    this.catchUp(this.byEpisode.get(episode)!, facts, false);
  }

  remove(episode: Episode): void {
    const repeated = this.byEpisode.get(episode)!;
    this.byEpisode.delete(episode);
    repeated.timer?.cancel();
    this.windows.remove(repeated);
    this.leavers.delete(repeated.latest);
    this.setting.publisher.remove(repeated.latest);
  }

  rowOf(episode: Episode): WindowRow {
    return this.byEpisode.get(episode)!.latest;
  }

  rowsInWindows(): WindowRow[] {
    return Array.from(this.windows.episodes, ({ latest }) => latest);
  }

  rowIds(episodeId: string): string[] {
    const { every, for: span } = this.setting.task.cohort.repeat!;
    return Array.from({ length: Math.floor(span / every) }, (_, at) => rowId(episodeId, at + 1));
  }

  advance(): Episode[] {
    const { moments, maturings } = this;
    const { clock, reader } = this.setting;
    const changed: Episode[] = [];
    while (moments.earliestTime <= clock.time.closed) {
      const repeated = moments.take();
      this.catchUp(repeated, reader.read(repeated.episode)!, true);
      changed.push(repeated.episode);
    }
    while (maturings.earliestTime <= clock.time.observed) this.updateLatestRow(maturings.take());
    for (const { latest } of this.windows.takeLapsed()) this.lapsed.add(latest);
    return changed;
  }

  nextChange(observed: number): number {
    const maturing = this.maturings.earliestTime;
    return Math.min(this.moments.earliestTime, maturing <= observed ? maturing : Infinity);
  }

  nextLeaver(isModelExpected: () => boolean): Episode | undefined {
    return this.leavers.next(isModelExpected);
  }

  published(episode: Episode): void {
    if (this.leavers.hasUnpublished) this.leavers.published(this.rowOf(episode));
  }

  /**
   * Forecasts the moments that have passed, and sets a timer for the next. `isOnTime` is true when a timer
   * fired, and false when facts arrived.
   */
  private catchUp(repeated: RepeatedEpisode, facts: EpisodeFacts, isOnTime: boolean): void {
    const nextMoment = this.forecasts.catchUp(repeated, facts, isOnTime);
    repeated.timer?.cancel();
    repeated.timer = nextMoment === null ? null : this.moments.add(repeated, nextMoment);
    if (nextMoment === null) this.setting.reader.release(repeated.episode);
    this.updateLatestRow(repeated);
  }

  /** Sets the latest row's phase and outcome, and queues it for publishing if it has changed. */
  private updateLatestRow(repeated: RepeatedEpisode): void {
    const { task, clock, publisher } = this.setting;
    const { latest } = repeated;
    const matureAt = latest.time + maturity(task.cohort);
    latest.phase = matureAt <= clock.time.observed ? "mature" : "closed";
    const hasCome = latest.phase === "mature" || (task.outcome.isEvent && repeated.latestOutcome === 1);
    latest.outcome = hasCome ? repeated.latestOutcome : Number.NaN;
    latest.digest = this.forecasts.digestOf(latest);
    publisher.review(latest);
    if (repeated.isFinished && !latest.exclusion && latest.phase !== "mature")
      repeated.timer = this.maturings.add(repeated, matureAt);
  }
}
