import type { CohortConfig } from "../../config/cohort-schema.js";
import type { RefitResult } from "../../estimator/estimator.js";
import type { RefitRequest } from "../../estimator/types.js";
import type { Fact, Origin } from "../../facts/fact.js";
import type { SavedModel } from "../../model/saved-model.js";
import type { Episode } from "../episodes/episode.js";
import { Question } from "../outcomes/question.js";
import type { Loss } from "../outputs.js";
import { ModelColumns } from "../training/columns.js";
import { Schedule } from "../training/schedule.js";
import type { StreamTime } from "../windows/stream-time.js";
import { Silences } from "../windows/time/silences.js";
import { CohortClock, type Stop, type StoredClock } from "./clock.js";
import type { GroupSetting } from "./group.js";
import { Groups } from "./groups.js";
import { Intake, type IntakeSetting } from "./intake.js";
import { RefitPacer } from "./pacer.js";
import { CohortState, type StoredEntries } from "./state.js";

/** What the cohorts of one core share. */
export interface CohortContext extends IntakeSetting {
  readonly streamTime: StreamTime;
  readonly isDurable: boolean;
  /** Whether `tick` is given the wall clock, and not stream time. */
  readonly isLive: boolean;
  readonly estimatorPrefix: string;
  readonly topicOf: (origin: Origin) => string | null;
  readonly servedModels: ReadonlyMap<string, SavedModel>;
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
  private readonly silences: Silences;
  private readonly pacer: RefitPacer;
  private readonly intake: Intake;
  private readonly state: CohortState;
  /** True once no more facts are to come, as at the end of a replay. */
  private hasEnded = false;

  constructor(
    private readonly settings: CohortConfig,
    private readonly context: CohortContext,
  ) {
    const { config, streamTime, isLive, estimatorPrefix } = context;
    const question = new Question(config, settings);
    const schedule = new Schedule(settings.refit, config.timezone);
    const silences = new Silences(config, question, streamTime, context.topicOf);
    const clock = new CohortClock(settings, streamTime, schedule, silences);
    const groups = new Groups(() => groupSetting);
    const intake = new Intake(context, question, groups, clock);
    const groupSetting: GroupSetting = {
      question,
      scale: new ModelColumns(question),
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
    this.state = new CohortState(settings, context, { intake, groups, silences, clock });
  }

  apply(facts: readonly Fact[]): void {
    this.silences.see(facts);
    this.intake.apply(facts);
    this.moveRows();
    this.advance();
  }

  store(facts: readonly Fact[]): void {
    this.silences.see(facts);
    this.intake.take(facts);
  }

  /** Takes the rows as far toward stream time as they may go before a refit. */
  advance(): void {
    const { clock, pacer } = this;
    while (!clock.isHeld) {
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
    this.pacer.tick(now, this.clock.isHeld ? [] : this.groups.all());
  }

  /** Owes a refit to every window that has changed, with all that is known. */
  end(now: number): void {
    this.hasEnded = true;
    this.pacer.now = now;
    for (const group of this.groups.all()) group.tick(now);
  }

  takeRefits(): Refit[] {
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

  /** Publishes and lets go of at most so many episodes, saves what has changed, and returns how many it published. */
  flush(most: number, hasBacklog: boolean, mayPostpone: boolean): number {
    const { intake } = this;
    let published = 0;
    let departed = 0;
    for (const group of this.groups.all()) {
      const rows = group.publish(most - published, hasBacklog);
      for (const row of rows) intake.publishImputed(row);
      published += rows.length;
      for (let episode = group.nextLeaver(); episode && departed++ < most; episode = group.nextLeaver())
        intake.depart(episode);
    }
    const facts = intake.cleaner.sweep(this.clock.time.observed, Math.max(most, 1));
    if (facts > 0) this.context.outbox.unplaced.push({ cohort: this.settings.name, facts });
    this.state.save(this.pacer.now, mayPostpone);
    return published;
  }

  get hasPostponed(): boolean {
    return this.intake.histories.hasPostponed;
  }

  savePostponed(most: number): void {
    this.intake.histories.recall(most);
    this.state.save(this.pacer.now, false);
  }

  get hasUnflushed(): boolean {
    return (
      this.groups.all().some((group) => group.hasUnflushed) ||
      this.intake.cleaner.isDue(this.clock.time.observed)
    );
  }

  get isBehind(): boolean {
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
  restore(stored: StoredEntries, clock: StoredClock | null | undefined): string[] {
    const notes = this.state.restore(stored, clock);
    this.moveRows();
    // Rows must not close with no model where an earlier release, or another configuration, had one.
    const lacking = this.groups
      .all()
      .filter(({ hasLostModel, models }) => hasLostModel && models.followsLatest);
    for (const group of lacking) group.tick(this.pacer.now);
    this.clock.isHeld = lacking.length > 0 && this.isRefitting;
    this.advance();
    return notes;
  }

  private get isRefitting(): boolean {
    return this.groups.all().some(({ trainer }) => trainer.isBusy);
  }

  /** A refit amid a backlog must not see the facts that have been read ahead of the cohort's time. */
  private get knownBefore(): number {
    const { clock } = this;
    const isCurrent = !clock.isHeld && (this.hasEnded || this.context.streamTime.isSettled);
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
    for (const { members, forecaster } of this.groups.all()) {
      for (const episode of members.advance()) this.intake.changed(episode);
      for (const made of forecaster.takeMade()) this.intake.publishForecast(made);
    }
  }
}
