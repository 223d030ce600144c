import { SprimeError } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import type { SavedModel } from "../../model/saved-model.js";
import type {
  CoefficientUpdate,
  CompactForecast,
  Forecast,
  ForecastDoubt,
  ForecastSubject,
  KeptModel,
  ModelForecast,
  ServingRule,
  ServingStatus,
  StepOutput,
} from "../outputs.js";
import { CohortModel } from "./cohort-model.js";
import { fileModel, versionModel } from "./kept-model.js";
import { ModelArchive } from "./model-archive.js";
import type { ServedCohort } from "./servable.js";
import type { ServeCommand } from "./serve-command.js";
import { type ChangeTime, ServingLog } from "./serving-log.js";
import { type ServingEntries, ServingState } from "./serving-state.js";

const BY_CONFIGURATION = "configuration";

/** What the groups of one cohort share. */
export interface ServingSetting extends ServedCohort {
  /** The model that the cohort's `serve` names, if it names a file. */
  readonly file: SavedModel | null;
  /** False in a replay, where nobody can choose a model: `approved` means `latest`, and no unused version is kept. */
  readonly isLive: boolean;
}

/** One group's saved models: the latest version, the one that serves, and how it came to serve. */
export class ServingModels {
  private readonly archive: ModelArchive;
  private readonly state: ServingState;
  private readonly log: ServingLog;
  private rule: ServingRule = "latest";
  /** Whether a `models serve` has overruled the configuration. */
  private isChosen = false;
  private latest: CohortModel | null = null;
  private pinned: CohortModel | null = null;

  /** `stored` is what `takeChanges` wrote for this group, if anything. */
  constructor(
    private readonly setting: ServingSetting,
    private readonly group: string | null,
    stored?: ServingEntries,
    streamTime: () => number | null = () => null,
  ) {
    this.log = new ServingLog(streamTime);
    const { cohort, isLive } = setting;
    this.archive = new ModelArchive(cohort.name, group, isLive ? LIMITS.unusedVersions : 1);
    this.state = new ServingState(cohort.name, group);
    if (stored) this.restore(stored);
    if (!this.isChosen) this.followConfiguration();
  }

  get canForecast(): boolean {
    return this.serving !== null;
  }

  /** Whether there is a version from a refit, which serves or else gives the shadow forecasts. */
  get hasLatest(): boolean {
    return this.latest !== null;
  }

  /** Whether the next refit's version will serve. */
  get followsLatest(): boolean {
    return this.rule === "latest";
  }

  add(update: CoefficientUpdate, model: SavedModel): void {
    this.latest = new CohortModel(versionModel(update, model), this.setting);
    this.archive.addVersion(this.latest.kept);
  }

  /** Throws a `SprimeError`, and changes nothing, if the model does not suit the cohort. */
  choose({ choice, by, reason }: ServeCommand): void {
    this.change(choice, by, reason);
    this.isChosen = true;
  }

  /** The record of a forecast, with `alert` still false. Null while no model serves. The row is not kept. */
  forecast(
    row: ArrayLike<number>,
    { patient, encounter, episodeTime, time }: ForecastSubject,
    doubts: readonly ForecastDoubt[],
  ): CompactForecast | null {
    const { serving } = this;
    const made = serving?.predict(row);
    if (!serving || !made) return null;
    const { columns, inputs, baseline, explained, contributions } = serving.explain(row);
    const shadow = this.shadowForecast(row);
    this.archive.markUsed(made.modelVersion);
    if (shadow) this.archive.markUsed(shadow.modelVersion);
    return {
      cohort: this.setting.cohort.name,
      group: this.group,
      patient,
      encounter,
      episodeTime,
      time,
      value: made.value,
      modelVersion: made.modelVersion,
      modelId: made.modelId,
      columns,
      inputs,
      baseline,
      explained,
      contributions,
      doubts: serving.sawUnusualInput ? [...doubts, "unusual_input"] : doubts,
      alert: false,
      shadow,
    };
  }

  /** A forecast with no record of its own, for a cohort without `followUp`. Null while no model serves. */
  predict(row: ArrayLike<number>): Forecast | null {
    const made = this.serving?.predict(row);
    if (!made) return null;
    this.archive.markUsed(made.modelVersion);
    return { value: made.value, modelVersion: made.modelVersion };
  }

  /** The latest version's forecast, while that version is not the one that serves. */
  shadowForecast(row: ArrayLike<number>): ModelForecast | null {
    return this.shadow?.predict(row) ?? null;
  }

  status(): ServingStatus {
    const { rule, serving, shadow, log } = this;
    return { rule, serving: serving?.kept ?? null, shadow: shadow?.kept ?? null, changes: log.recent };
  }

  /** What to commit with the forecasts made so far. `time` dates the changes of serving model since the last call. */
  takeChanges(time: ChangeTime, isDurable: boolean): Pick<StepOutput, "models" | "state"> {
    const { archive, log, rule, isChosen } = this;
    for (const change of log.takeNew(time)) archive.addChange(change);
    const models = archive.takeRecords();
    if (!isDurable) return { models, state: [] };
    const choice = { rule, isChosen, unused: archive.unused, changes: log.recent };
    return { models, state: this.state.takeChanges(choice, this.latest?.kept, this.pinned?.kept) };
  }

  private get serving(): CohortModel | null {
    return this.followsLatest ? this.latest : this.pinned;
  }

  private get shadow(): CohortModel | null {
    return this.latest?.kept.id === this.serving?.kept.id ? null : this.latest;
  }

  private change(to: KeptModel | "latest" | "approved", by: string, reason: string): void {
    const from = this.serving?.kept;
    this.pinned = typeof to === "string" ? null : new CohortModel(to, this.setting);
    this.rule = typeof to === "string" ? to : to.version > 0 ? "version" : "file";
    if (this.pinned) this.archive.addChosen(this.pinned.kept);
    this.log.add({ by, reason, rule: this.rule }, from, this.serving?.kept);
  }

  private followConfiguration(): void {
    const { file, cohort, isLive } = this.setting;
    const rule = cohort.serve === "approved" && isLive ? "approved" : "latest";
    if (file ? file.id === this.pinned?.kept.id : rule === this.rule) return;
    this.change(file ? fileModel(file) : rule, BY_CONFIGURATION, `serve: ${cohort.serve}`);
  }

  /** A model that no longer suits the configuration is left out. A chosen one is not replaced until someone chooses again. */
  private restore(stored: ServingEntries): void {
    const { choice, latest, pinned } = this.state.restore(stored);
    if (!choice) return;
    this.rule = choice.rule;
    this.isChosen = choice.isChosen;
    this.archive.unused = choice.unused;
    this.log.recent = choice.changes;
    const bind = (kept: KeptModel): CohortModel | string => {
      if (!stored.isSameQuestion) return "The cohort's outcome or follow-up has changed";
      try {
        return new CohortModel(kept, this.setting);
      } catch (error) {
        if (error instanceof SprimeError) return error.message;
        throw error;
      }
    };
    const [boundLatest, boundPinned] = [latest && bind(latest), pinned && bind(pinned)];
    if (boundLatest instanceof CohortModel) this.latest = boundLatest;
    if (boundPinned instanceof CohortModel) this.pinned = boundPinned;
    else if (boundPinned) {
      this.rule = "approved";
      this.log.add({ by: BY_CONFIGURATION, reason: boundPinned, rule: this.rule }, pinned, undefined);
    }
  }
}
