import type { Episode, Phase, Row } from "../../episodes/episode.js";
import type { EpisodeFacts } from "../../episodes/episode-reader.js";
import { createWindowing, type Windowing } from "../../windows/single/windowing.js";
import { TimerQueue } from "../../windows/time/timer-queue.js";
import { WindowRow } from "../../windows/window-row.js";
import { LapsedEpisodes } from "./lapsed-episodes.js";
import type { Members, MembersSetting } from "./members.js";
import { SingleForecast } from "./single-forecast.js";

/** The members of a group in which each episode has one row, which goes through its phases as stream time moves. */
export class SingleRows implements Members {
  readonly windows: Windowing;
  matured = 0;
  private readonly rows = new Map<Episode, WindowRow>();
  private readonly closings = new TimerQueue<WindowRow>();
  /**
   * Timers for the phases after a row has closed. They run on `observed` time, so a silent source delays
   * them.
   */
  private readonly maturings = new TimerQueue<WindowRow>();
  private readonly forecast: SingleForecast;
  private readonly leavers: LapsedEpisodes;

  constructor(private readonly setting: MembersSetting) {
    this.windows = createWindowing(setting, setting.closedUntil);
    this.forecast = new SingleForecast(setting);
    this.leavers = new LapsedEpisodes(setting, this.windows.lapsed);
  }

  get size(): number {
    return this.rows.size;
  }

  add(episode: Episode, facts: EpisodeFacts): WindowRow {
    const row = new WindowRow(episode, episode.time);
    this.rows.set(episode, row);
    row.values = this.read(row, facts);
    row.exclusion = this.setting.task.exclusion(row.values);
    this.enter(row, false);
    return row;
  }

  update(episode: Episode, facts: EpisodeFacts): void {
    const { task } = this.setting;
    const row = this.rowOf(episode);
    const values = this.read(row, facts);
    if (values === row.values) return;
    const exclusion = task.exclusion(values);
    if (exclusion === row.exclusion && task.digestOf(row, values) === row.digest) {
      row.values = values;
      return;
    }
    this.takeOut(row);
    row.values = values;
    row.exclusion = exclusion;
    this.enter(row, false);
  }

  remove(episode: Episode): void {
    const row = this.rowOf(episode);
    this.rows.delete(episode);
    this.takeOut(row);
    this.setting.publisher.remove(row);
  }

  rowOf(episode: Episode): WindowRow {
    return this.rows.get(episode)!;
  }

  rowsInWindows(newestOnly: boolean): WindowRow[] {
    return this.windows
      .open()
      .slice(newestOnly ? -1 : 0)
      .flatMap(({ rows }) => rows.all());
  }

  rowIds(episodeId: string): string[] {
    return [episodeId];
  }

  advance(): Episode[] {
    const { closings, maturings } = this;
    const { time } = this.setting.clock;
    const closed: Episode[] = [];
    while (closings.earliestTime <= time.closed) {
      const row = closings.take();
      this.takeOut(row);
      this.enter(row, true);
      closed.push(row.episode);
    }
    while (maturings.earliestTime <= time.observed) {
      const row = maturings.take();
      this.takeOut(row);
      this.enter(row, false);
    }
    this.windows.advance(time);
    return closed;
  }

  nextChange(observed: number): number {
    const maturing = this.maturings.earliestTime;
    return Math.min(this.closings.earliestTime, maturing <= observed ? maturing : Infinity);
  }

  nextLeaver(isModelExpected: () => boolean): Episode | undefined {
    return this.leavers.next(isModelExpected);
  }

  published(episode: Episode): void {
    if (this.leavers.hasUnpublished) this.leavers.published(this.rowOf(episode));
  }

  private read(row: WindowRow, facts: EpisodeFacts): Row {
    const values = this.setting.reader.assembler.row(facts.assembly, facts.span);
    row.lastKnown = facts.assembly.lastKnown;
    this.forecast.prepare(row, values, facts);
    return values;
  }

  /**
   * Sets the row's phase, forecast and window. `isOnTime` is true only when stream time has just closed the
   * row.
   */
  private enter(row: WindowRow, isOnTime: boolean): void {
    const { task, publisher } = this.setting;
    const phase = this.phaseOf(row);
    if (phase === "mature" && row.phase !== "mature") this.matured++;
    row.phase = phase;
    row.outcome = task.outcome.value(row);
    this.forecast.review(row, isOnTime);
    row.digest = task.digestOf(row);
    this.windows.add(row);
    publisher.review(row);
    if (phase === "mature") return;
    row.phaseTimer = (phase === "open" ? this.closings : this.maturings).add(row, task.nextPhaseAt(row));
  }

  private phaseOf({ time }: WindowRow): Phase {
    const { task, clock } = this.setting;
    const { closed, observed } = clock.time;
    const phase = task.phaseAt(time, observed);
    return phase === "open" && closed > observed && task.phaseAt(time, closed) !== "open" ? "closed" : phase;
  }

  private takeOut(row: WindowRow): void {
    this.leavers.delete(row);
    row.phaseTimer?.cancel();
    row.phaseTimer = null;
    this.windows.remove(row);
  }
}
