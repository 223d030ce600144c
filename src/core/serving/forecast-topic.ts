import { keyPrefix } from "../../facts/key.js";
import { forecastKey, forecastKeysOf } from "../episodes/history/forecast-keys.js";
import type { History } from "../episodes/history/history.js";
import type { Outbox } from "../outbox.js";
import type { CompactForecast } from "../outputs.js";

/** Gives forecasts their keys in the forecasts topic, and takes them back. */
export class ForecastTopic {
  /** An episode's forecasts mostly come together, and share this. */
  private last = { record: null as CompactForecast | null, prefix: "" };

  constructor(private readonly outbox: Outbox) {}

  put(history: History, record: CompactForecast): void {
    const prefix = this.prefixOf(record);
    if (history.addForecastKey(prefix, record.time))
      this.outbox.forecasts.push({ key: forecastKey(prefix, record.time), value: record });
  }

  /** It reaches the forecasts that were made under an identifier before that was merged into this one. */
  takeBackAll(history: History): void {
    for (const key of forecastKeysOf(history.forecastRuns ?? []))
      this.outbox.forecasts.push({ key, value: null });
    history.forecastRuns = null;
    this.last = { record: null, prefix: "" };
  }

  private prefixOf(record: CompactForecast): string {
    const { cohort, group, patient, encounter, episodeTime } = record;
    const before = this.last.record;
    const isSameEpisode =
      before?.patient === patient &&
      before.encounter === encounter &&
      before.episodeTime === episodeTime &&
      before.group === group;
    if (!isSameEpisode)
      this.last = { record, prefix: keyPrefix(cohort, group, patient, encounter ?? `@${episodeTime}`) };
    return this.last.prefix;
  }
}
