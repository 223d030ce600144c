import { keyPrefix } from "../../facts/key.js";
import { forecastKey, forecastKeysOf } from "../episodes/history/forecast-keys.js";
import type { History } from "../episodes/history/history.js";
import type { Outbox } from "../outbox.js";
import type { CompactForecast } from "../outputs.js";

/** Gives forecasts their keys in the forecasts topic, and writes their tombstones. */
export class ForecastTopic {
  /** The last key prefix, cached because an episode's forecasts mostly come together. */
  private last = { record: null as CompactForecast | null, prefix: "" };

  constructor(private readonly outbox: Outbox) {}

  put(history: History, record: CompactForecast): void {
    const prefix = this.prefixOf(record);
    if (history.addForecastKey(prefix, record.time))
      this.outbox.forecasts.push({ key: forecastKey(prefix, record.time), value: record });
  }

  /**
   * Writes tombstones for all of a patient's forecasts, including those made under identifiers that were
   * merged into this one.
   */
  deleteAllRecords(history: History): void {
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
