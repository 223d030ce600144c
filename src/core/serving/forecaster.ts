import type { Episode, ForecastState } from "../episodes/episode.js";
import type { Question } from "../outcomes/question.js";
import type { Versions } from "../training/versions.js";
import type { Publisher } from "./imputed/publisher.js";

/**
 * An episode that comes late has a forecast only if its outcome has not come yet, so scoring such forecasts
 * would pick the survivors. Within this share of the follow-up, few outcomes have come.
 */
const LATE_SHARE = 0.02;

/** Gives each of a group's episodes its one forecast, from a model that has not seen its outcome. */
export class Forecaster {
  /** These are fitted without their outcomes, so that the first model after a restart may forecast them. */
  readonly due = new Set<Episode>();

  constructor(
    private readonly question: Question,
    private readonly publisher: Publisher,
    private readonly versions: Versions,
  ) {}

  /** `isOnTime` where stream time has just closed the episode, and not where it came or changed after that. */
  review(episode: Episode, isOnTime: boolean, streamTime: number): void {
    const { followUp } = this.question.cohort;
    if (followUp && episode.forecast === "ahead") {
      const delay = streamTime - episode.time - followUp.from;
      episode.isLate = !isOnTime && delay > LATE_SHARE * (followUp.to - followUp.from);
    }
    if (episode.forecast === "ahead" || episode.forecast === "due") {
      episode.forecast = followUp ? this.atClosing(episode, isOnTime) : this.atOutcome(episode);
    }
    if (episode.forecast === "due") this.due.add(episode);
    else {
      if (this.due.size > 0) this.due.delete(episode);
      if (episode.forecast !== "ahead") episode.forecastValues = null;
    }
  }

  private atClosing(episode: Episode, isOnTime: boolean): ForecastState {
    const { phase, exclusion, values, forecast } = episode;
    if (phase === "open" || exclusion) return "ahead";
    const isKnown = phase === "mature" || this.question.outcome.hasCome(values);
    if (forecast === "ahead" && !isOnTime && isKnown) return "missed";
    if (this.publisher.hasModel) return this.publisher.predict(episode.forecastValues ?? values) ?? "missed";
    return this.versions.stored.update ? "due" : "missed";
  }

  /** Facts that came in one batch with the outcome, but before it in time, count as if published in turn. */
  private atOutcome(episode: Episode): ForecastState {
    const { values, forecastValues, published } = episode;
    if (!this.question.outcome.hasCome(values)) return "ahead";
    const isUnpublished =
      forecastValues && this.question.digestOf(episode, forecastValues) !== published?.digest;
    return (isUnpublished && this.publisher.predict(forecastValues)) || (published?.prediction ?? "missed");
  }
}
