import type { Config } from "../../config/schema.js";
import type { FactCodec } from "../../facts/codec.js";
import type { Content, Fact, Measurement } from "../../facts/fact.js";
import { Assembler, type Assembly } from "../episodes/assembler.js";
import type { Span } from "../episodes/cutting/cutter.js";
import { EpisodeRule } from "../episodes/cutting/episode-rule.js";
import type { Episode } from "../episodes/episode.js";
import { EpisodeReader } from "../episodes/episode-reader.js";
import { Histories } from "../episodes/history/histories.js";
import type { History } from "../episodes/history/history.js";
import { RowPlan } from "../episodes/row-plan.js";
import type { Outbox } from "../outbox.js";
import type { PredictionTask } from "../outcomes/prediction-task.js";
import { FactLimit } from "../patients/fact-limit.js";
import { FactStore } from "../patients/fact-store.js";
import { groupBy } from "../patients/versions/group-by.js";
import { ForecastTopic } from "../serving/forecast-topic.js";
import type { MadeForecast } from "../serving/forecaster.js";
import { ImputedKeys } from "../serving/imputed/keys.js";
import type { PublishedRow } from "../serving/imputed/publisher.js";
import { Departures } from "../windows/retention/departures.js";
import { Lateness } from "../windows/retention/lateness.js";
import { Retention } from "../windows/retention/retention.js";
import { WindowReach } from "../windows/retention/window-reach.js";
import { Admission } from "./admission.js";
import type { Coverage } from "./backfill/coverage.js";
import { widenStoredFacts } from "./backfill/widen.js";
import { Cleaner } from "./cleaner.js";
import type { CohortClock } from "./clock.js";
import type { Groups } from "./groups.js";
import { LateValues } from "./late-values.js";
import { Placement } from "./placement.js";
import { Refusals } from "./refusals.js";

export interface IntakeSetting {
  readonly config: Config;
  readonly codec: FactCodec;
  readonly outbox: Outbox;
  /**
   * Whether this engine builds the group's episodes. Of other groups it gets only the facts that all groups
   * need.
   */
  owns(cohort: string, group: string | null): boolean;
}

/**
 * Stores a cohort's facts by patient, assembles them into episodes, and puts the episodes into their groups.
 */
export class Intake {
  readonly store: FactStore<History>;
  readonly histories: Histories;
  readonly reader: EpisodeReader;
  readonly cleaner: Cleaner;
  readonly lateValues: LateValues;
  readonly refusals: Refusals;
  private readonly cutting: EpisodeRule;
  private readonly assembler: Assembler;
  private readonly reach: WindowReach;
  private readonly lateness: Lateness;
  private readonly admission: Admission;
  private readonly limit: FactLimit;
  private readonly departures: Departures;
  private readonly retention: Retention;
  private readonly placement: Placement;
  private readonly keys: ImputedKeys;
  private readonly forecasts: ForecastTopic;
  private readonly owns: (group: string | null) => boolean;

  constructor(
    private readonly setting: IntakeSetting,
    private readonly task: PredictionTask,
    private readonly groups: Groups,
    private readonly clock: CohortClock,
  ) {
    const { config, codec, outbox } = setting;
    const { cohort } = task;
    this.owns = (group) => cohort.splitBy === undefined || setting.owns(cohort.name, group);
    this.cutting = new EpisodeRule(config, cohort.splitBy);
    this.reach = new WindowReach(config, task, this.cutting, groups);
    this.assembler = new Assembler(this.cutting, new RowPlan(config, task), (time) =>
      this.reach.closesAt(time),
    );
    this.lateness = new Lateness(this.cutting, this.reach, task);
    this.admission = new Admission(cohort, this.cutting, this.lateness, groups);
    this.limit = new FactLimit(config);
    this.departures = new Departures(this.cutting, this.reach);
    this.retention = new Retention(this.assembler, this.reach, this.departures, this.owns);
    this.keys = new ImputedKeys(cohort.name, this.cutting, outbox);
    this.forecasts = new ForecastTopic(outbox);
    this.placement = new Placement(task, this.cutting, groups, this.keys);
    this.refusals = new Refusals(config, cohort.name, outbox);
    this.store = new FactStore<History>(codec, {
      erased: (id) => this.erase(this.histories.of(id)),
      merged: (id, survivor) => this.merge(this.histories.of(id), this.histories.of(survivor)),
    });
    this.histories = new Histories(cohort.name, this.store);
    this.reader = new EpisodeReader(this.assembler, this.histories);
    this.cleaner = new Cleaner(this.histories, this.assembler, this.retention, this.refusals, config.anchor);
    this.lateValues = new LateValues(cohort.name, config.variables, this.assembler);
  }

  /**
   * Stores the facts. Returns those of each new patient, so that the caller need not decode them from the log
   * again.
   */
  take(facts: readonly Fact[]): ReadonlyMap<History, Content[]> {
    const newPatientFacts = new Map<History, Content[]>();
    for (const fact of facts) {
      if (fact.kind !== "measurement") {
        this.store.change(fact);
        this.clock.noteChange(-Infinity);
        newPatientFacts.clear();
        continue;
      }
      const history = this.admit(fact);
      if (history?.log.count === 1) newPatientFacts.set(history, [fact]);
      else if (history) newPatientFacts.get(history)?.push(fact);
    }
    return newPatientFacts;
  }

  /** Stores the facts, then assembles each patient who has been touched, once. */
  apply(facts: readonly Fact[]): void {
    const newPatientFacts = this.take(facts);
    for (const log of this.store.takeTouched()) {
      const history = this.histories.ofLog(log);
      const { past } = history;
      const all = newPatientFacts.get(history);
      const isWhole = all?.length === log.count && log.rewrites === 0;
      const assembly = isWhole ? this.assembler.ofFacts(all, past) : this.assembler.ofLog(log, past);
      this.place(history, assembly, false);
      log.compactIfDue(assembly.timeline.timed.length + assembly.timeline.timeless.length);
      this.histories.changed(history);
    }
    for (const [history, why] of this.histories.evictSurplus()) this.refusals.dropped(history.id, why);
  }

  /** Stores the values of new variables from facts that a backfill has read again. Call `apply` next. */
  widen(facts: readonly Fact[]): void {
    const measurements = facts.filter((fact): fact is Measurement => fact.kind === "measurement");
    for (const [id, own] of groupBy(measurements, (fact) => this.store.patientOf(fact))) {
      const known = this.histories.find(id);
      const unmatched = known ? widenStoredFacts(known.log, own) : own;
      if (known) this.store.touch(known.log);
      for (const fact of unmatched) if (this.isStillOfUse(fact, this.histories.find(id))) this.admit(fact);
    }
  }

  /** Builds every row again if the times from which the variables were observed have changed. */
  applyCoverage(coverage: Coverage): void {
    if (!coverage.writeObservedFrom(this.assembler.plan.observedFrom)) return;
    for (const history of this.histories.all()) {
      if (history.episodes.length === 0) continue;
      this.assembler.forget(history.log);
      this.place(history, this.assembler.ofFacts(history.log.read(), history.past), false);
      this.histories.changed(history);
    }
  }

  restore(
    id: string,
    bytes: Buffer,
    pageAt: (number: number) => Buffer | undefined,
    keepsForecasts: boolean,
  ): void {
    const history = this.histories.of(id);
    history.restore(bytes, pageAt);
    if (!keepsForecasts) history.dropForecasts();
    const stored = history.memories.map(({ key }) => key).join();
    history.cleanupAt = -Infinity;
    this.place(history, this.assembler.ofFacts(history.log.read(), history.past), true);
    if (!keepsForecasts || history.episodes.map(({ key }) => key).join() !== stored)
      this.histories.changed(history);
  }

  /** Marks the episode's patient for saving, after a change that no fact caused, such as a forecast. */
  changed(episode: Episode): History {
    const history = this.histories.of(episode.patient);
    this.histories.changed(history);
    return history;
  }

  publishImputed({ episode, record }: PublishedRow): void {
    this.keys.put(this.changed(episode), episode, record);
  }

  publishForecast({ episode, record }: MadeForecast): void {
    this.forecasts.put(this.changed(episode), record);
  }

  depart(episode: Episode): void {
    const { observed } = this.clock.time;
    const history = this.changed(episode);
    const group = this.groups.named(episode.group);
    if (group.isUnpublished(episode)) this.refusals.dropped(history.id, "noModel");
    group.members.remove(episode);
    history.release(episode);
    this.departures.add(history, episode, observed);
    this.retention.afterDeparture(history, episode, observed);
    this.histories.updateIdleQueue(history, false);
    this.cleaner.schedule(history);
  }

  /** Returns the history of the fact's patient, or null if the fact is refused. */
  private admit(fact: Measurement): History | null {
    if (this.store.isErased(fact)) return null;
    const { observed } = this.clock.time;
    const id = this.store.patientOf(fact);
    const known = this.histories.find(id);
    const lane = this.cutting.laneOf(fact);
    const isOurs = lane.group === null ? this.cutting.splitBy === undefined : this.owns(lane.group);
    const verdict = isOurs ? this.admission.judge(fact, known, observed) : "timely";
    if (verdict !== "timely" && verdict !== "returning") {
      this.refusals.refuse(fact, verdict);
      if (verdict !== "ended" && verdict !== "departed") return null;
      this.departures.prolong(known!, lane, fact.time!, observed);
      this.histories.changed(known!);
      return null;
    }
    if (known && this.lateness.isMissedOutcome(fact, known, observed)) this.refusals.refuse(fact, "outcome");
    const history = known ?? this.histories.of(id);
    if (known && !this.limit.takes(known.log, fact, (lost) => this.refusals.evicted(id, lost))) {
      this.refusals.refuse(fact, "facts");
      return null;
    }
    if (verdict === "returning") this.departures.release(history, lane);
    if (fact.time !== null) history.cleanupAt = Math.min(history.cleanupAt, this.reach.closesAt(fact.time));
    this.store.add(fact, history.log);
    if (this.task.cohort.followUp) this.lateValues.see(fact, history);
    return history;
  }

  /**
   * Whether an episode can still use a reread fact. The fact must not bring back an episode that has left, or
   * wait for an anchor that came long ago.
   */
  private isStillOfUse(fact: Measurement, history: History | undefined): boolean {
    const { time, encounter } = fact;
    if (time === null) return history !== undefined || fact.variables.length > 0;
    const { observed } = this.clock.time;
    if (this.lateness.judge(fact, history, observed) !== "timely") return false;
    const usefulUntil = time + Math.max(0, this.reach.reach(fact, false), this.reach.reach(fact, true));
    const mayTake = (episode: Episode): boolean =>
      episode.time <= usefulUntil || (encounter !== null && episode.encounter === encounter);
    if (history?.episodes.some(mayTake)) return true;
    return !this.reach.isOver(this.cutting.laneOf(fact).group, usefulUntil, observed);
  }

  private place(history: History, assembly: Assembly, isRestored: boolean): void {
    const { spans, timeline } = assembly;
    const isHeld = ({ past, time, group }: Span): boolean => !past && !Number.isNaN(time) && this.owns(group);
    const held = spans.every(isHeld) ? spans : spans.filter(isHeld);
    const isRefused = (span: Span): boolean =>
      !isRestored && (this.isOver(span) || this.admission.isFull(span.group));
    for (const span of this.placement.place(history, assembly, held, isRefused))
      this.refuseEpisode(history, span);
    const awaitsAnchor = spans.some(({ time, group }) => Number.isNaN(time) && this.owns(group));
    this.histories.updateIdleQueue(history, awaitsAnchor && !history.hasDeparted);
    history.hasTimeless = timeline.timeless.length > 0;
    const isAllHeld =
      history.episodes.length === spans.length && spans.length > 0 && !this.cutting.hasEncounters;
    if (!isAllHeld || history.past.length > 0) this.cleaner.schedule(history);
    const { followUp } = this.task.cohort;
    if (!followUp) return;
    if (held.some(({ time }) => time + followUp.from < assembly.lastKnown))
      this.clock.noteChange(assembly.lastKnown);
    this.setting.outbox.lateValues.push(...this.lateValues.count(history, assembly, isRestored));
  }

  /**
   * Whether the span's window has closed. Such a span can arise when a fact that is kept for another episode
   * is also an anchor.
   */
  private isOver({ group, time }: Span): boolean {
    const { observed } = this.clock.time;
    return observed > -Infinity && this.reach.isOver(group, time, observed);
  }

  private refuseEpisode(history: History, span: Span): void {
    const { observed } = this.clock.time;
    this.departures.add(history, { ...span, key: "none" }, observed);
    this.retention.afterDeparture(history, span, observed);
    this.refusals.dropped(history.id, this.isOver(span) ? "closed" : "full");
  }

  private erase(history: History): void {
    this.placement.removeAll(history);
    this.forecasts.deleteAllRecords(history);
  }

  private merge(merged: History, survivor: History): void {
    this.departures.inherit(survivor, merged);
    survivor.inheritForecasts(merged);
    this.placement.removeAll(merged);
  }
}
