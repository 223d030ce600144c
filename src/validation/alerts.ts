import { allRows, sortedBy, sumOf } from "./columns.js";
import { type ScoredSample, slotsFor } from "./sample.js";
import { finite } from "./scores.js";
import type { AlertColumns, AlertScores, ThresholdScores } from "./types.js";

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;

/** Scores the alerts that were raised, and works out those that another threshold would have raised. */
export class AlertTimeline {
  /** The row indexes, with each episode's rows in order of time. */
  private readonly rows: Uint32Array;
  private readonly episode: Uint32Array;
  private readonly episodeSlots: number;
  private readonly days: number;
  private readonly events: number;

  constructor(
    private readonly sample: ScoredSample,
    private readonly time: Float64Array,
  ) {
    const { columns, outcomes } = sample.table;
    this.episode = columns.episode ? new Uint32Array(columns.episode) : allRows(time.length);
    this.episodeSlots = slotsFor(this.episode);
    const latest = new Float64Array(this.episodeSlots).fill(-Infinity);
    const hadEvent = new Uint8Array(this.episodeSlots);
    let [first, last, isInOrder] = [Infinity, -Infinity, true];
    for (let row = 0; row < time.length; row++) {
      const episode = this.episode[row]!;
      isInOrder &&= latest[episode]! <= time[row]!;
      latest[episode] = time[row]!;
      hadEvent[episode]! |= outcomes[row]!;
      first = Math.min(first, time[row]!);
      last = Math.max(last, time[row]!);
    }
    this.rows = isInOrder ? allRows(time.length) : sortedBy(time);
    this.days = (last - first) / DAY_MS;
    this.events = sumOf(hadEvent);
  }

  /** The alerts per day and the share of events caught, at each of the ascending thresholds. */
  atThresholds(thresholds: readonly number[]): Pick<ThresholdScores, "alertsPerDay" | "eventsCaught">[] {
    let flagged = this.rows.slice();
    return thresholds.map((above) => {
      flagged = flagged.subarray(0, keepFlagged(flagged, this.sample.columns.forecast, above));
      const { raised, caught } = this.alertsAmong(flagged);
      return { alertsPerDay: finite(raised / this.days), eventsCaught: finite(caught / this.events) };
    });
  }

  scores({ raised, eventTime }: AlertColumns): AlertScores {
    const { rows, weights, observed, table } = this.sample;
    const isRaised = new Uint8Array(raised);
    let [alerts, followed, right] = [0, 0, 0];
    for (let i = 0; i < rows.length; i++) {
      if (!isRaised[rows[i]!]) continue;
      alerts++;
      followed += weights[i]!;
      right += weights[i]! * observed[i]!;
    }
    const leads = new Map<number, number>();
    for (let i = 0; i < rows.length; i++) {
      const row = this.rows[i]!;
      if (!isRaised[row] || table.outcomes[row] !== 1 || leads.has(this.episode[row]!)) continue;
      leads.set(this.episode[row]!, (eventTime[row]! - this.time[row]!) / HOUR_MS);
    }
    const sorted = Float64Array.from(leads.values()).sort();
    return {
      alerts,
      perDay: finite(alerts / this.days),
      precision: finite(right / followed),
      sensitivity: finite(leads.size / this.events),
      leadHours: finite((sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2),
    };
  }

  /** How many of these flagged rows would raise an alert, given the quiet time, and how many events those would catch. */
  private alertsAmong(flagged: Uint32Array): { raised: number; caught: number } {
    const { time, episode } = this;
    const { columns, outcomes } = this.sample.table;
    const quiet = columns.alerts?.quiet ?? 0;
    const quietUntil = new Float64Array(this.episodeSlots).fill(-Infinity);
    const isCaught = new Uint8Array(this.episodeSlots);
    let raised = 0;
    for (let i = 0; i < flagged.length; i++) {
      const row = flagged[i]!;
      if (time[row]! < quietUntil[episode[row]!]!) continue;
      quietUntil[episode[row]!] = time[row]! + quiet;
      raised++;
      if (outcomes[row] === 1) isCaught[episode[row]!] = 1;
    }
    return { raised, caught: sumOf(isCaught) };
  }
}

/** Moves the rows whose forecast is at least `above` to the front, in their order, and returns how many they are. */
function keepFlagged(rows: Uint32Array, forecast: Float64Array, above: number): number {
  let count = 0;
  for (let i = 0; i < rows.length; i++) if (forecast[rows[i]!]! >= above) rows[count++] = rows[i]!;
  return count;
}
