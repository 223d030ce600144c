import type { ForecastState, Row } from "../../episodes/episode.js";
import type { EpisodeFacts } from "../../episodes/episode-reader.js";
import { OutcomeInRow } from "../../outcomes/outcome.js";
import type { WindowRow } from "../../windows/window-row.js";
import type { MembersSetting } from "./members.js";

/** Decides when an episode with one row gets its forecast, and from which values. */
export class SingleForecast {
  constructor(private readonly setting: MembersSetting) {}

  /**
   * Saves the row as it was known at the moment of the forecast, since a batch may also bring later facts.
   */
  prepare(row: WindowRow, values: Row, { assembly, span }: EpisodeFacts): void {
    if (row.forecast !== "ahead") return;
    const { task, reader, clock } = this.setting;
    const { outcome, cohort } = task;
    if (outcome instanceof OutcomeInRow) {
      const cameAt = span.time + outcome.delay(values);
      const isInBatch = cameAt > span.time && cameAt > clock.time.now;
      row.forecastValues = isInBatch ? reader.assembler.rowKnownAt(assembly, span, cameAt) : null;
      return;
    }
    const closesAt = span.time + Math.max(cohort.followUp!.from, 1);
    row.forecastValues =
      assembly.lastKnown < closesAt ? values : reader.assembler.rowKnownAt(assembly, span, closesAt);
  }

  review(row: WindowRow, isOnTime: boolean): void {
    const { episode } = row;
    if (episode.forecast !== "ahead") return;
    episode.forecast = this.setting.task.cohort.followUp
      ? this.atClosing(row, isOnTime)
      : this.atOutcome(row);
    if (episode.forecast !== "ahead") row.forecastValues = null;
  }

  private atClosing(row: WindowRow, isOnTime: boolean): ForecastState {
    const { task, forecaster, clock } = this.setting;
    const { episode, phase, forecastValues, values } = row;
    if (phase === "open") return "ahead";
    const isAsLive = isOnTime && forecastValues !== null;
    const inputs = forecastValues ?? values;
    if (isAsLive ? task.exclusion(inputs) : row.exclusion) return "ahead";
    if (!isAsLive && (phase === "mature" || task.outcome.hasCome(values))) return "preceded";
    const moment = row.time + task.cohort.followUp!.from;
    const cameAt = isOnTime ? Math.min(row.lastKnown, clock.time.closed) : clock.time.closed;
    episode.isLate = !isAsLive && forecaster.isLate(moment, cameAt);
    const record = forecaster.forecast(episode, moment, inputs, episode.isLate, false);
    episode.shadow = forecaster.lastShadow;
    return record ? { value: record.value, modelVersion: record.modelVersion } : "missed";
  }

  /**
   * The forecast in a cohort without `followUp`. Facts in the outcome's batch that are dated before it count
   * as if they had been published first.
   */
  private atOutcome(row: WindowRow): ForecastState {
    const { task, forecaster } = this.setting;
    const { values, forecastValues, episode } = row;
    if (!task.outcome.hasCome(values)) return "ahead";
    const { published } = episode;
    const isUnpublished = forecastValues && task.digestOf(row, forecastValues) !== published?.digest;
    const forecast = (isUnpublished && forecaster.models.predict(forecastValues)) || published?.prediction;
    return forecast ?? (published || forecastValues ? "missed" : "preceded");
  }
}
