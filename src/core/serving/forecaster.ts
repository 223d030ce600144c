import type { CohortConfig } from "../../config/sections/cohort-schema.js";
import type { Episode, Row } from "../episodes/episode.js";
import type { CompactForecast, ForecastDoubt } from "../outputs.js";
import type { Silences } from "../windows/time/silences.js";
import type { ServingModels } from "./serving-models.js";

/**
 * A forecast is scored only if it is made within this share of the follow-up, when few outcomes have come. A
 * late row gets a forecast only if its outcome has not come yet, so scoring it would select the survivors.
 */
const LATE_SHARE = 0.02;

const NO_DOUBTS: readonly ForecastDoubt[] = [];

/** A record that has yet to get its key. */
export interface MadeForecast {
  readonly episode: Episode;
  readonly record: CompactForecast;
}

/** Forecasts a group's rows with the model that serves, and keeps the records until they are taken. */
export class Forecaster {
  /** The latest version's forecast of the last row, while that version does not serve; otherwise NaN. */
  lastShadow = Number.NaN;
  private made: MadeForecast[] = [];

  constructor(
    private readonly cohort: CohortConfig,
    readonly models: ServingModels,
    private readonly silences: Silences,
  ) {}

  /** Whether a forecast for `moment` is too late to be scored, if its row comes only at `now`. */
  isLate(moment: number, now: number): boolean {
    const { from, to } = this.cohort.followUp!;
    return now - moment > LATE_SHARE * (to - from);
  }

  /** Returns null while no model serves. `isQuiet` keeps the forecast from raising an alert. */
  forecast(
    episode: Episode,
    time: number,
    row: Row,
    isLate: boolean,
    isQuiet: boolean,
  ): CompactForecast | null {
    const { models } = this;
    const { patient, encounter, time: episodeTime } = episode;
    let doubts = isLate ? (["late"] as const) : NO_DOUBTS;
    if (this.silences.isAnySilent(time)) doubts = [...doubts, "source_silent"];
    const record = models.forecast(row, { patient, encounter, episodeTime, time }, doubts);
    this.lastShadow = (record ? record.shadow : models.shadowForecast(row))?.value ?? Number.NaN;
    if (!record) return null;
    record.alert = !isQuiet && record.value >= (this.cohort.alert?.above ?? Infinity);
    this.made.push({ episode, record });
    return record;
  }

  takeMade(): MadeForecast[] {
    const { made } = this;
    if (made.length > 0) this.made = [];
    return made;
  }
}
