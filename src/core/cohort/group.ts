import type { RefitResult } from "../../estimator/estimator.js";
import type { RefitRequest } from "../../estimator/types.js";
import { keyOf } from "../../facts/key.js";
import { Digest } from "../episodes/digest.js";
import type { Episode } from "../episodes/episode.js";
import { attritionOf } from "../outcomes/attrition.js";
import type { Question } from "../outcomes/question.js";
import type { CoefficientUpdate, CompactRecord, GroupStatus } from "../outputs.js";
import { Forecaster } from "../serving/forecaster.js";
import { Publisher } from "../serving/imputed/publisher.js";
import type { ModelColumns } from "../training/columns.js";
import { refitRequest } from "../training/refit-request.js";
import { type FittedWindow, type StoredGroup, Versions } from "../training/versions.js";
import { summaryOf } from "../training/window-summary.js";
import { variableStatuses } from "../windows/variable-status.js";
import type { Window } from "../windows/window.js";
import { createWindowing, type Windowing } from "../windows/windowing.js";
import { Members } from "./members.js";

/** Cross-validation has nothing to leave out with fewer. */
export const FEWEST_OUTCOMES = 3;
const FIT_TRIES = 3;
/** Each episode that waits for a first model is stored twice and may miss its forecast, and none can leave. */
const MOST_AWAITING_MODEL = 5000;

/** The estimators that hold the windows between refits, which live outside the core. */
export interface Estimators {
  /** Keeps the names of one engine's estimators apart from another's. */
  readonly prefix: string;
  release(name: string): void;
}

/** What the groups of one cohort share. */
export interface GroupSetting {
  readonly question: Question;
  readonly scale: ModelColumns;
  readonly estimators: Estimators;
  onForecast(episode: Episode): void;
}

interface RunningRefit extends FittedWindow {
  readonly window: Window;
}

/** One model's life: ticks owe its windows refits, and each refit is the next version. */
export class Group {
  readonly members: Members;
  readonly versions: Versions;
  private readonly question: Question;
  private readonly windowing: Windowing;
  private readonly publisher: Publisher;
  private readonly forecaster: Forecaster;
  private readonly owed = new Set<Window>();
  private running: RunningRefit | null = null;
  private failures = 0;
  private overdueSince: number | null = null;

  constructor(
    private readonly setting: GroupSetting,
    readonly name: string | null,
    stored?: StoredGroup,
  ) {
    const { question, scale, onForecast } = setting;
    this.question = question;
    this.windowing = createWindowing(question, stored?.closedUntil ?? -Infinity);
    this.versions = new Versions(question.cohort.name, name, stored);
    this.publisher = new Publisher(question, scale);
    this.forecaster = new Forecaster(question, this.publisher, this.versions);
    this.members = new Members(question, this.windowing, this.publisher, this.forecaster, onForecast);
  }

  /** A model is not stored, as its donors are patients. So after a restart there is none until a refit. */
  get awaitsModel(): boolean {
    return !this.publisher.hasModel && !this.running;
  }

  /** Whether windows close faster than they get their final fits, or forecasts or a backlog wait for a refit. */
  get isBehind(): boolean {
    const second = this.windowing.open()[1];
    if (second !== undefined && this.windowing.isClosing(second)) return true;
    if (this.running === null) return false;
    return this.forecaster.due.size > 0 || this.publisher.awaitingModel > MOST_AWAITING_MODEL;
  }

  /** What a cumulative window has moved past. An erasure can leave it short of full, but that stays passed. */
  get passedUntil(): number {
    return Math.max(this.windowing.fullSince(), this.versions.stored.closedUntil ?? -Infinity);
  }

  get hasUnflushed(): boolean {
    return this.publisher.hasUnflushed || this.nextLeaver() !== undefined;
  }

  nextLeaver(): Episode | undefined {
    return this.members.nextLeaver(() => !this.awaitsModel || this.mayBeFitted());
  }

  isUnpublished(episode: Episode): boolean {
    return this.publisher.isWaiting(episode);
  }

  publish(
    most: number,
    hasBacklog: boolean,
    onRecord: (episode: Episode, record: CompactRecord) => void,
  ): number {
    return this.publisher.publish(most, hasBacklog, (episode, record) => {
      this.members.published(episode);
      onRecord(episode, record);
    });
  }

  dropDonor(id: string): void {
    this.publisher.dropDonor(id, this.running !== null);
  }

  /** Owes a refit to each window that has changed. */
  tick(now: number): void {
    this.giveUpHopelessForecasts();
    for (const window of this.windowing.open()) {
      if (!this.needsRefit(window)) continue;
      this.owed.add(window);
      this.overdueSince ??= now;
    }
  }

  /** One refit at a time, and none until the episodes that the last one moved are published. */
  takeRefit(): RefitRequest | null {
    if (this.running || this.publisher.isRepublishing) return null;
    // A final fit needs the outcomes that are kept from the model until it has made its forecasts.
    const mayClose = this.forecaster.due.size === 0;
    for (const window of this.windowing.open()) {
      const final = mayClose && this.windowing.isClosing(window);
      const isOwed = this.owed.delete(window);
      if (final ? this.canFit(window) : isOwed && this.needsRefit(window)) return this.begin(window, final);
      if (final) this.close(window);
    }
    if (this.failures === 0) this.overdueSince = null;
    return null;
  }

  accept(result: RefitResult, now: number): CoefficientUpdate {
    const { window, header } = this.running!;
    const update = this.versions.next(this.running!, result.summary, now);
    this.publisher.adopt(result, update.version, window);
    this.running = this.overdueSince = null;
    this.failures = 0;
    for (const episode of [...this.forecaster.due]) this.members.change(episode, {});
    if (header.final) this.close(window);
    this.windowing.advance(this.members.streamTime);
    const fullSince = this.windowing.fullSince();
    if (fullSince > -Infinity) this.versions.filled(fullSince);
    return update;
  }

  /** The last model stays. The estimator may have died with its worker, so it is sent every episode again. */
  fail(): void {
    const { window, header } = this.running!;
    this.running = null;
    window.forgetEstimator();
    if (++this.failures >= FIT_TRIES && header.final) this.close(window);
  }

  takeChange(): StoredGroup | null {
    return this.versions.takeChange(this.publisher.isRepublishing);
  }

  status(): GroupStatus {
    const window = this.windowing.open().at(-1);
    const { patients = 0, withOutcome = 0, mature = 0 } = window ?? {};
    return {
      cohort: this.question.cohort.name,
      group: this.name,
      patients,
      withOutcome,
      excluded: (window?.episodes.size ?? 0) - patients,
      pending: patients - mature,
      attrition: window ? attritionOf(window.attrition) : [],
      variables: window ? variableStatuses(this.question, window, this.members.streamTime) : [],
      update: this.versions.stored.update,
      refitAt: this.versions.stored.refitAt,
      overdueSince: this.overdueSince,
    };
  }

  private begin(window: Window, final: boolean): RefitRequest {
    const { question, scale } = this.setting;
    const header = { ...this.windowing.bounds(window), final };
    const census = summaryOf(window, question, scale);
    this.running = { window, key: window.key, digest: this.digestOf(window), header, census };
    const name = this.estimatorName(window);
    return refitRequest(name, window.takeChanges(), question, scale, this.members.streamTime);
  }

  /** Where no model can be had without their outcomes, the outcomes come first. */
  private giveUpHopelessForecasts(): void {
    const { due } = this.forecaster;
    if (due.size === 0 || this.running) return;
    if (this.mayBeFitted()) return;
    for (const episode of [...due]) this.members.change(episode, { forecast: "missed" });
    this.windowing.advance(this.members.streamTime);
  }

  private mayBeFitted(): boolean {
    return this.failures < FIT_TRIES && this.windowing.open().some((window) => this.canFit(window));
  }

  private canFit({ patients, withOutcome }: Window): boolean {
    const { minPatients, followUp } = this.question.cohort;
    return (followUp ? withOutcome : patients) >= minPatients && withOutcome >= FEWEST_OUTCOMES;
  }

  /** Time alone changes who is fitted, and for how long they were at risk, with no change to their records. */
  private digestOf({ digest, mature, atRisk }: Window): number {
    if (!this.question.cohort.followUp) return digest;
    return new Digest()
      .number(digest)
      .number(mature)
      .number(atRisk > 0 ? this.members.streamTime : 0)
      .value();
  }

  private needsRefit(window: Window): boolean {
    const fitted =
      this.running?.window === window ? this.running.digest : this.versions.stored.fitted[window.key];
    const isAwaited = this.awaitsModel && this.publisher.hasArrivals;
    return this.canFit(window) && (fitted !== this.digestOf(window) || isAwaited);
  }

  private close(window: Window): void {
    this.windowing.close(window);
    this.owed.delete(window);
    this.versions.closed(window.key, this.windowing.bounds(window).windowEnd);
    this.failures = 0;
    this.setting.estimators.release(this.estimatorName(window));
  }

  private estimatorName(window: Window): string {
    return keyOf(this.setting.estimators.prefix, this.question.cohort.name, this.name, String(window.key));
  }
}
