import type { RefitResult } from "../../estimator/estimator.js";
import type { RefitRequest } from "../../estimator/types.js";
import type { Episode } from "../episodes/episode.js";
import type { CoefficientUpdate, GroupStatus } from "../outputs.js";
import { Forecaster } from "../serving/forecaster.js";
import { type PublishedRow, Publisher } from "../serving/imputed/publisher.js";
import { ServingModels, type ServingSetting } from "../serving/serving-models.js";
import type { ServingEntries } from "../serving/serving-state.js";
import { savedVersion } from "../training/saved-version.js";
import { Trainer, type TrainingSetting } from "../training/trainer.js";
import { type StoredGroup, Versions } from "../training/versions.js";
import type { WindowSetting } from "../windows/fit-window.js";
import { type Silences, silenceWarning } from "../windows/time/silences.js";
import { variableStatuses } from "../windows/variable-status.js";
import type { Members } from "./members/members.js";
import { RepeatedRows } from "./members/repeated-rows.js";
import { SingleRows } from "./members/single-rows.js";

/**
 * Past this many episodes waiting for a first model, the group counts as behind. Each is stored twice, and
 * none can leave.
 */
const MOST_AWAITING_MODEL = 5000;

/** What the groups of one cohort share. */
export interface GroupSetting extends TrainingSetting, WindowSetting {
  readonly serving: ServingSetting;
  readonly silences: Silences;
}

/** A group's entries in the state topic. */
export interface GroupEntries {
  readonly versions: StoredGroup | undefined;
  readonly serving: ServingEntries;
}

/** One group of a cohort: its rows, the refits that they feed, and the models that forecast and impute them. */
export class Group {
  readonly members: Members;
  readonly versions: Versions;
  readonly trainer: Trainer;
  readonly models: ServingModels;
  readonly forecaster: Forecaster;
  private readonly publisher: Publisher;

  constructor(
    private readonly setting: GroupSetting,
    readonly name: string | null,
    stored?: GroupEntries,
  ) {
    const { task, scale, reader, clock, silences } = setting;
    const { cohort } = task;
    this.versions = new Versions(cohort.name, name, stored?.versions);
    // Scores of the forecasts of another outcome say nothing of this one.
    if (stored?.serving.isSameQuestion === false) this.versions.stored.record = undefined;
    this.models = new ServingModels(setting.serving, name, stored?.serving, () =>
      clock.time.closed > -Infinity ? clock.time.closed : null,
    );
    this.publisher = new Publisher(task, scale, this.models);
    this.forecaster = new Forecaster(cohort, this.models, silences);
    const { publisher, forecaster } = this;
    const closedUntil = this.versions.stored.closedUntil ?? -Infinity;
    const own = { task, reader, clock, publisher, forecaster, closedUntil };
    this.members = cohort.repeat ? new RepeatedRows(own) : new SingleRows(own);
    this.trainer = new Trainer(setting, name, this.members.windows, this.versions);
  }

  /**
   * Whether the group has no imputation donors and no refit running. Donors are patient rows and are not
   * stored, so after a restart nothing is imputed until a refit.
   */
  get awaitsDonors(): boolean {
    return !this.publisher.hasModel && !this.trainer.isRunning;
  }

  /** True after an upgrade from a release that saved no models, or a change that the saved model does not suit. */
  get hasLostModel(): boolean {
    const { task } = this.setting;
    return Boolean(task.cohort.followUp) && this.versions.stored.update !== null && !this.models.hasLatest;
  }

  /** Whether windows close faster than they get their final fits, or a backlog waits for a first model. */
  get isBehind(): boolean {
    if (this.trainer.closingWindows > 1) return true;
    return this.trainer.isRunning && this.publisher.awaitingModel > MOST_AWAITING_MODEL;
  }

  /**
   * The time before which a cumulative window takes no episodes. It does not go back if an erasure leaves the
   * window short of full.
   */
  get passedUntil(): number {
    return Math.max(this.members.windows.fullSince(), this.versions.stored.closedUntil ?? -Infinity);
  }

  get hasUnflushed(): boolean {
    return this.publisher.hasUnflushed || this.nextLeaver() !== undefined;
  }

  nextLeaver(): Episode | undefined {
    return this.members.nextLeaver(() => !this.awaitsDonors || this.trainer.mayFit);
  }

  isUnpublished(episode: Episode): boolean {
    return this.publisher.isWaiting(this.members.rowOf(episode));
  }

  publish(most: number, hasBacklog: boolean): PublishedRow[] {
    const published = this.publisher.publish(most, hasBacklog);
    for (const { episode } of published) this.members.published(episode);
    return published;
  }

  dropDonor(episodeId: string): void {
    for (const id of this.members.rowIds(episodeId)) this.publisher.dropDonor(id);
  }

  tick(now: number): void {
    this.trainer.tick(now, this.needsModel);
  }

  /**
   * The next refit to run, or null. Refits run one at a time, and wait until the rows whose imputed values
   * the last one changed are republished.
   */
  takeRefit(knownBefore: number): RefitRequest | null {
    if (this.publisher.isRepublishing) return null;
    const { silences, clock } = this.setting;
    const request = this.trainer.takeRefit({
      knownBefore,
      isNeeded: this.needsModel,
      warnings: (windowStart) => silences.list(windowStart, clock.time.closed).map(silenceWarning),
    });
    if (request) this.publisher.refitBegan();
    return request;
  }

  accept(result: RefitResult, now: number): CoefficientUpdate {
    const rows = this.members.rowsInWindows(false);
    const update = this.trainer.accept(result.summary, now);
    this.models.add(update, savedVersion(result.model, update, this.setting.task));
    this.publisher.adopt(result, update.version, rows);
    return update;
  }

  fail(): void {
    this.trainer.fail();
    this.publisher.refitFailed();
  }

  takeChange(): StoredGroup | null {
    return this.versions.takeChange(this.publisher.isRepublishing);
  }

  status(): GroupStatus {
    const { task, silences, clock } = this.setting;
    const { closed, now } = clock.time;
    const counts = this.members.windows.open().at(-1)?.counts();
    const { patients = 0, withOutcome = 0, mature = 0, excluded = 0, attrition = [] } = counts ?? {};
    return {
      cohort: task.cohort.name,
      group: this.name,
      patients,
      withOutcome,
      excluded,
      pending: patients - mature,
      attrition,
      variables: counts ? variableStatuses(task, this.members.rowsInWindows(true), counts, now) : [],
      update: this.versions.stored.update,
      ...this.versions.stored.record,
      refitAt: this.versions.stored.refitAt,
      overdueSince: this.trainer.overdueSince,
      models: this.models.status(),
      silentSources: silences.list(closed, closed),
    };
  }

  private get needsModel(): boolean {
    return (
      !this.trainer.isRunning && (this.hasLostModel || (this.awaitsDonors && this.publisher.hasArrivals))
    );
  }
}
