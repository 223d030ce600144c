import type { CohortConfig } from "../../config/cohort-schema.js";
import type { Fact } from "../../facts/fact.js";
import type { Episode } from "../episodes/episode.js";
import { Question } from "../outcomes/question.js";
import type { Loss } from "../outputs.js";
import { type EntryKind, entry, json } from "../patients/state-entries.js";
import { reconcile, type StoredSettings, settingsOf } from "../patients/stored-settings.js";
import { ModelColumns } from "../training/columns.js";
import { Schedule } from "../training/schedule.js";
import { type StoredGroup, upgraded } from "../training/versions.js";
import type { StreamTime } from "../windows/stream-time.js";
import type { Estimators, Group } from "./group.js";
import { Groups } from "./groups.js";
import { Intake, type IntakeSetting } from "./intake.js";

/** How soon a group with no model asks again after a failed refit, where its next tick is further off. */
const RETRY_MS = 30_000;

/** What the cohorts of one core share. */
export interface CohortContext extends IntakeSetting {
  readonly streamTime: StreamTime;
  readonly isDurable: boolean;
  readonly estimators: Estimators;
}

/** A cohort's entries in the state topic, by kind and by the rest of their key. */
export type StoredEntries = (kind: EntryKind) => ReadonlyMap<string, Buffer>;

/** One cohort: its patients, its groups and its schedule. */
export class Cohort {
  readonly groups: Groups;
  readonly schedule: Schedule;
  private readonly intake: Intake;
  private unsavedSettings: StoredSettings | null;
  private retryAt = -Infinity;
  /** Groups that took their first model off schedule, perhaps from half a backlog. */
  private readonly provisional = new WeakSet<Group>();

  constructor(
    private readonly settings: CohortConfig,
    private readonly context: CohortContext,
  ) {
    const { config, estimators, streamTime } = context;
    const question = new Question(config, settings);
    const onForecast = ({ history }: Episode): void => this.intake.histories.changed(history);
    this.groups = new Groups(
      { question, scale: new ModelColumns(question), estimators, onForecast },
      streamTime,
    );
    this.schedule = new Schedule(settings.refit, config.timezone);
    this.intake = new Intake(context, question, this.groups);
    this.unsavedSettings = settingsOf(config, settings);
  }

  apply(facts: readonly Fact[]): void {
    this.intake.apply(facts, this.context.streamTime.time);
    this.advance();
  }

  store(facts: readonly Fact[]): void {
    this.intake.take(facts, this.context.streamTime.time);
  }

  advance(): void {
    for (const group of this.groups.all()) group.members.advance(this.context.streamTime.time);
  }

  /** A live node does not wait for a tick with patients who have no model, or after a long backlog. */
  tick(now: number, isLive: boolean): void {
    const isDue = this.schedule.reach(now);
    const mayHurry = isLive && (now >= this.retryAt || now < this.retryAt - RETRY_MS);
    for (const group of this.groups.all()) {
      if (mayHurry && group.awaitsModel) {
        this.provisional.add(group);
        group.tick(now);
      } else if (isDue || (mayHurry && (this.takeCatchUp(group) || this.hasOutrunSchedule(group, now)))) {
        group.tick(now);
      }
    }
  }

  refitFailed(group: Group, now: number): void {
    group.fail();
    this.retryAt = now + RETRY_MS;
  }

  /** Publishes and lets go of at most so many episodes, saves what has changed, and says how many it published. */
  flush(most: number, hasBacklog: boolean, mayPostpone: boolean): number {
    const { streamTime } = this.context;
    let published = 0;
    let departed = 0;
    for (const group of this.groups.all()) {
      published += group.publish(most - published, hasBacklog, (episode, record) =>
        this.intake.publish(episode, record),
      );
      for (let episode = group.nextLeaver(); episode && departed++ < most; episode = group.nextLeaver())
        this.intake.depart(episode, streamTime.time);
    }
    const facts = this.intake.cleaner.sweep(streamTime.time, Math.max(most, 1));
    if (facts > 0) this.context.outbox.unplaced.push({ cohort: this.settings.name, facts });
    this.save(mayPostpone);
    return published;
  }

  get hasPostponed(): boolean {
    return this.intake.histories.hasPostponed;
  }

  savePostponed(most: number): void {
    this.intake.histories.recall(most);
    this.save(false);
  }

  get hasUnflushed(): boolean {
    return (
      this.groups.all().some((group) => group.hasUnflushed) ||
      this.intake.cleaner.isDue(this.context.streamTime.time)
    );
  }

  losses(): Loss[] {
    return this.intake.cleaner.losses(this.context.streamTime.time, this.intake.store.movedResults);
  }

  /** Gives the notes on a changed configuration, which also go into each group's next update. */
  restore(stored: StoredEntries): string[] {
    const { notes, keepsForecasts } = this.restoreSettings(stored("layout").get(""));
    for (const [name, bytes] of stored("group")) {
      const group = json.decode<StoredGroup>(bytes);
      this.groups.named(name || null, {
        ...group,
        update: upgraded(group.update),
        notes: [...new Set([...group.notes, ...notes])],
      });
    }
    this.advance();
    const { aliases, erasures, deletions } = this.intake.store;
    for (const [id, bytes] of stored("alias")) aliases.restore(id, json.decode(bytes));
    for (const [key, bytes] of stored("erasure")) erasures.restore(key, json.decode(bytes));
    for (const [id, bytes] of stored("deletion")) deletions.restore(id, json.decode(bytes));
    const pages = stored("page");
    for (const [id, bytes] of stored("patient")) {
      this.intake.restore(id, bytes, (number) => pages.get(`${id}/${number}`), keepsForecasts);
    }
    this.advance();
    return notes;
  }

  private restoreSettings(bytes: Buffer | undefined): { notes: string[]; keepsForecasts: boolean } {
    if (!bytes) return { notes: [], keepsForecasts: true };
    const stored = json.decode<StoredSettings>(bytes);
    const { settings, notes } = reconcile(this.settings.name, stored, this.unsavedSettings!);
    this.unsavedSettings = JSON.stringify(settings) === JSON.stringify(stored) ? null : settings;
    return { notes, keepsForecasts: (stored.question ?? settings.question) === settings.question };
  }

  private save(mayPostpone: boolean): void {
    const { name } = this.settings;
    const { state } = this.context.outbox;
    const { aliases, erasures, deletions } = this.intake.store;
    const before = state.length;
    this.intake.histories.save(this.context.isDurable ? state : null, mayPostpone);
    const maps = [
      ["alias", aliases.survivors],
      ["erasure", erasures],
      ["deletion", deletions],
    ] as const;
    for (const [kind, map] of maps) {
      for (const [key, value] of map.takeChanges()) state.push(entry(json.encode(value), kind, name, key));
    }
    for (const group of this.groups.all()) {
      const change = group.takeChange();
      if (change) state.push(entry(json.encode(change), "group", name, group.name));
    }
    // A cohort that has stored nothing may change freely.
    if (!this.unsavedSettings || state.length === before) return;
    state.push(entry(json.encode(this.unsavedSettings), "layout", name));
    this.unsavedSettings = null;
  }

  /** True once for a provisional model, when the feeds have gone quiet. */
  private takeCatchUp(group: Group): boolean {
    if (!this.provisional.has(group) || !this.context.streamTime.isSettled) return false;
    this.provisional.delete(group);
    return true;
  }

  /** Whether a backlog, now read, took stream time a whole period further than the wall clock has gone. */
  private hasOutrunSchedule(group: Group, now: number): boolean {
    const { update, refitAt } = group.versions.stored;
    const { streamTime } = this.context;
    const lead = update && refitAt !== null ? streamTime.time - update.windowEnd - (now - refitAt) : 0;
    return lead > 0 && streamTime.isSettled && lead > this.schedule.period;
  }
}
