import type { CohortConfig } from "../../config/sections/cohort-schema.js";
import type { RefitResult } from "../../estimator/estimator.js";
import type { RefitRequest } from "../../estimator/types.js";
import type { Fact, Origin, Progress } from "../../facts/fact.js";
import type { SavedModel } from "../../model/saved-model.js";
import type { Episode } from "../episodes/episode.js";
import { PredictionTask } from "../outcomes/prediction-task.js";
import type { Loss } from "../outputs.js";
import { json } from "../patients/state-entries.js";
import { ModelColumns } from "../training/columns.js";
import { Schedule } from "../training/schedule.js";
import { type StoredStreamTime, StreamTime } from "../windows/stream-time.js";
import { Silences } from "../windows/time/silences.js";
import { Coverage } from "./backfill/coverage.js";
import { CohortClock, type Stop, type StoredClock } from "./clock.js";
import type { GroupSetting } from "./group.js";
import { Groups } from "./groups.js";
import { Intake, type IntakeSetting } from "./intake.js";
import { RefitPacer } from "./pacer.js";
import { CohortState, type StoredEntries } from "./state.js";

/** What the cohorts of one engine share. */
export interface CohortContext extends IntakeSetting {
  readonly isDurable: boolean;
  /** Whether `tick` is given the wall clock, and not stream time. */
  readonly isLive: boolean;
  readonly estimatorPrefix: string;
  readonly backfills: boolean;
  readonly onPatientRestored: () => void;
  readonly topicOf: (origin: Origin) => string | null;
  readonly servedModels: ReadonlyMap<string, SavedModel>;
}

/** A cohort's part of the state entry `time`. */
export interface CohortTimes {
  readonly clock: StoredClock | null | undefined;
  /**
   * `shared` is the node's stream time. `own` is the cohort's, stored only while a new cohort is being
   * backfilled.
   */
  readonly shared: StoredStreamTime | undefined;
  readonly own: StoredStreamTime | undefined;
}

export interface Refit {
  readonly cohort: string;
  readonly group: string | null;
  readonly request: RefitRequest;
}

/** One cohort: its patients, its groups and its time. */
export class Cohort {
  readonly groups: Groups;
  readonly schedule: Schedule;
  readonly clock: CohortClock;
  /**
   * Equal to the node's stream time, except in a new cohort, which goes through the sources' history first.
   */
  readonly streamTime = new StreamTime();
  private readonly coverage: Coverage;
  private readonly silences: Silences;
  private readonly pacer: RefitPacer;
  private readonly intake: Intake;
  private readonly state: CohortState;
  /** True once no more facts are to come, as at the end of a replay. */
  private hasEnded = false;
  private hasReread = false;

  constructor(
    private readonly settings: CohortConfig,
    private readonly context: CohortContext,
  ) {
    const { config, isLive, estimatorPrefix } = context;
    const { streamTime } = this;
    const coverage = new Coverage(config);
    const task = new PredictionTask(config, settings);
    const schedule = new Schedule(settings.refit, config.timezone);
    const silences = new Silences(config, task, streamTime, context.topicOf);
    const clock = new CohortClock(settings, streamTime, schedule, silences);
    const groups = new Groups(() => groupSetting);
    const intake = new Intake(context, task, groups, clock);
    const groupSetting: GroupSetting = {
      task,
      scale: new ModelColumns(task),
      estimatorPrefix,
      reader: intake.reader,
      clock,
      silences,
      serving: { config, cohort: settings, file: context.servedModels.get(settings.name) ?? null, isLive },
    };
    [this.groups, this.schedule, this.clock, this.silences, this.intake] = [
      groups,
      schedule,
      clock,
      silences,
      intake,
    ];
    this.pacer = new RefitPacer(settings, schedule, streamTime, isLive);
    this.coverage = coverage;
    this.state = new CohortState(settings, context, { intake, groups, silences, clock, coverage });
  }

  apply(facts: readonly Fact[]): void {
    this.silences.see(facts);
    this.coverage.see(facts);
    this.intake.apply(facts);
    this.moveRows();
    this.advance();
  }

  /** Takes facts that a backfill has read again. A new cohort needs them all, and any other only new variables. */
  applyReread(facts: readonly Fact[]): void {
    const { intake } = this;
    this.hasReread = intake.refusals.ignoresAge = true;
    if (this.isNew && !this.isPaused) this.apply(facts);
    else {
      this.coverage.see(facts);
      intake.widen(facts);
      this.apply(this.isNew ? facts : []);
    }
    intake.refusals.ignoresAge = false;
  }

  /** Applies a progress report from ingest. `present` is the node's stream time. */
  progress(progress: Progress, present: number): void {
    const { coverage, isPaused: wasPaused } = this;
    if (this.isNew && !coverage.isCurrent(progress)) return;
    this.streamTime.report(progress);
    coverage.report(progress, present);
    this.intake.applyCoverage(coverage);
    if (wasPaused && !this.isPaused) this.resume(true);
    else this.advance();
  }

  /** Whether the cohort is still reading the history from before it was added. */
  get isNew(): boolean {
    return this.coverage.isNew;
  }

  /** Takes an erasure that another cohort remembers, so that a backfill does not bring the patient back. */
  inheritErasure(key: string, value: Buffer): void {
    this.intake.store.erasures.addHashed(key, json.decode(value));
  }

  store(facts: readonly Fact[]): void {
    this.silences.see(facts);
    this.intake.take(facts);
  }

  /** Advances the clock and the rows toward stream time, and stops where a refit must finish first. */
  advance(): void {
    const { clock, pacer } = this;
    while (!clock.isHeld && !this.isPaused) {
      const stop = this.nextStop();
      clock.moveTo(stop);
      this.moveRows();
      if (stop.isLast) return;
      if (pacer.isPresent(stop.time.closed)) continue;
      if (stop.tick !== null) pacer.streamTick(stop.tick, this.groups.all());
      clock.isHeld = this.isRefitting;
    }
  }

  tick(now: number): void {
    this.pacer.tick(now, this.clock.isHeld || this.isPaused ? [] : this.groups.all());
  }

  /** Marks the end of the input. Every window that has changed becomes due for a refit on all known facts. */
  end(now: number): void {
    this.hasEnded = true;
    this.pacer.now = now;
    for (const group of this.groups.all()) group.tick(now);
  }

  takeRefits(): Refit[] {
    if (this.isPaused) return [];
    for (;;) {
      const { knownBefore } = this;
      const refits = this.groups.all().flatMap((group) => {
        const request = group.takeRefit(knownBefore);
        return request ? [{ cohort: this.settings.name, group: group.name, request }] : [];
      });
      if (!this.clock.isHeld || this.isRefitting) return refits;
      this.clock.isHeld = false;
      this.advance();
    }
  }

  acceptRefit(group: string | null, result: RefitResult): void {
    this.context.outbox.updates.push(this.groups.named(group).accept(result, this.pacer.now));
    this.moveRows();
  }

  failRefit(group: string | null): void {
    this.groups.named(group).fail();
    this.pacer.failed();
  }

  /**
   * Publishes at most `most` rows, releases at most as many episodes, and saves what has changed. Returns the
   * number published.
   */
  flush(most: number, hasBacklog: boolean, mayPostpone: boolean): number {
    const { intake } = this;
    let published = 0;
    let departed = 0;
    if (this.isPaused) {
      this.state.save(this.pacer.now, mayPostpone);
      return 0;
    }
    intake.refusals.ignoresAge = this.hasReread && this.isNew;
    for (const group of this.groups.all()) {
      const rows = group.publish(most - published, hasBacklog);
      for (const row of rows) intake.publishImputed(row);
      published += rows.length;
      for (let episode = group.nextLeaver(); episode && departed++ < most; episode = group.nextLeaver())
        intake.depart(episode);
    }
    const facts = intake.cleaner.clean(this.clock.time.observed, Math.max(most, 1));
    intake.refusals.ignoresAge = false;
    if (facts > 0) this.context.outbox.unplaced.push({ cohort: this.settings.name, facts });
    this.state.save(this.pacer.now, mayPostpone);
    return published;
  }

  get hasPostponed(): boolean {
    return this.intake.histories.hasPostponed;
  }

  savePostponed(most: number): void {
    this.intake.histories.resumePostponed(most);
    this.state.save(this.pacer.now, false);
  }

  get hasUnflushed(): boolean {
    if (this.isPaused) return false;
    return (
      this.groups.all().some((group) => group.hasUnflushed) ||
      this.intake.cleaner.isDue(this.clock.time.observed)
    );
  }

  get isBehind(): boolean {
    if (this.isPaused) return false;
    return this.clock.isHeld || this.groups.all().some((group) => group.isBehind);
  }

  losses(): Loss[] {
    const { cleaner, store, lateValues } = this.intake;
    const isUnpublished = (episode: Episode): boolean =>
      episode.key === "none" && this.groups.named(episode.group).isUnpublished(episode);
    return [
      ...cleaner.losses(this.clock.time.now, store.movedResults, isUnpublished),
      ...lateValues.total.list(),
    ];
  }

  /** Returns the notes on a changed configuration, which also go into each group's next update. */
  restore(stored: StoredEntries, { clock, shared, own }: CohortTimes): string[] {
    const { config, backfills, owns } = this.context;
    const { name, splitBy } = this.settings;
    this.state.restoreCoverage(stored, backfills && (splitBy !== undefined || owns(name, null)));
    const isStored = stored("layout").has("");
    const streamTime = this.isNew ? (isStored ? own : undefined) : shared;
    const topics = config.sources.map(({ topic }) => topic);
    if (streamTime) this.streamTime.restore(streamTime, topics);
    const notes = this.state.restore(stored, this.isNew && !isStored ? null : clock);
    if (!this.isPaused) this.resume(false);
    return notes;
  }

  /**
   * While an added variable is being backfilled, a missing value means nothing. So the cohort only stores
   * facts, and its clock stops.
   */
  private get isPaused(): boolean {
    return this.coverage.hasAddedVariables;
  }

  /** Starts advancing the rows again, after a restore or a pause. */
  private resume(wasPaused: boolean): void {
    this.moveRows();
    // A group that lost its model to an upgrade or a configuration change is refitted first, so that no row
    // closes without one.
    const lacking = this.groups
      .all()
      .filter(({ hasLostModel, models }) => hasLostModel && models.followsLatest);
    for (const group of wasPaused ? this.groups.all() : lacking) group.tick(this.pacer.now);
    this.clock.isHeld = lacking.length > 0 && this.isRefitting;
    this.advance();
  }

  private get isRefitting(): boolean {
    return this.groups.all().some(({ trainer }) => trainer.isBusy);
  }

  /**
   * The cutoff for a refit's facts. During a backlog, a refit must not see facts that were read ahead of the
   * cohort's time.
   */
  private get knownBefore(): number {
    const { clock } = this;
    const isCurrent = !clock.isHeld && (this.hasEnded || this.streamTime.isSettled);
    return isCurrent || !this.settings.followUp ? Infinity : clock.time.now + 1;
  }

  private nextStop(): Stop {
    const { target } = this.clock;
    if (!this.settings.followUp) return { time: target, tick: null, isLast: true };
    let rowChange = Infinity;
    for (const { members } of this.groups.all())
      rowChange = Math.min(rowChange, members.nextChange(target.observed));
    return this.clock.nextStop(target, rowChange);
  }

  /** Brings each group to the cohort's time, and publishes the forecasts that have been made. */
  private moveRows(): void {
    if (this.isPaused) return;
    for (const { members, forecaster } of this.groups.all()) {
      for (const episode of members.advance()) this.intake.changed(episode);
      for (const made of forecaster.takeMade()) this.intake.publishForecast(made);
    }
  }
}
