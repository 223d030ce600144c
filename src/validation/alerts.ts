import { allRows, sortedBy } from "./order.js";
import { type ScoredSample, slotsFor } from "./sample.js";
import { finite } from "./scores.js";
import type { AlertColumns, AlertScores, ThresholdScores } from "./types.js";

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;

/** Scores the alerts that were raised, and works out those that another threshold would have raised. */
export class AlertTimeline {
  /** The rows of each episode are in order of time. */
  private readonly rows: Uint32Array;
  private readonly episode: ArrayLike<number>;
  private readonly episodeSlots: number;
  private readonly days: number;
  private readonly events: number;

  constructor(
    private readonly sample: ScoredSample,
    private readonly time: Float64Array,
  ) {
    const { columns, outcomes } = sample;
    this.episode = columns.episode ?? allRows(time.length);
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
    this.events = hadEvent.reduce((sum, flag) => sum + flag, 0);
  }

  /** For each of the ascending thresholds. */
  atThresholds(thresholds: readonly number[]): Pick<ThresholdScores, "alertsPerDay" | "eventsCaught">[] {
    const { time, sample } = this;
    const { forecast, alerts } = sample.columns;
    const quiet = alerts?.quiet ?? 0;
    let rows = this.rows;
    return thresholds.map((above) => {
      const quietUntil = new Float64Array(this.episodeSlots).fill(-Infinity);
      const isCaught = new Uint8Array(this.episodeSlots);
      const flagged = new Uint32Array(rows.length);
      let [count, raised, caught] = [0, 0, 0];
      for (let i = 0; i < rows.length; i++) {
        const row = rows[i]!;
        if (forecast[row]! < above) continue;
        flagged[count++] = row;
        const episode = this.episode[row]!;
        if (time[row]! < quietUntil[episode]!) continue;
        quietUntil[episode] = time[row]! + quiet;
        raised++;
        if (sample.outcomes[row] !== 1 || isCaught[episode]) continue;
        isCaught[episode] = 1;
        caught++;
      }
      rows = flagged.subarray(0, count);
      return { alertsPerDay: finite(raised / this.days), eventsCaught: finite(caught / this.events) };
    });
  }

  scores({ raised, eventTime }: AlertColumns): AlertScores {
    const { rows, weights, observed, outcomes } = this.sample;
    let [alerts, followed, right] = [0, 0, 0];
    for (let i = 0; i < rows.length; i++) {
      if (!raised[rows[i]!]) continue;
      alerts++;
      followed += weights[i]!;
      right += weights[i]! * observed[i]!;
    }
    const leads = new Map<number, number>();
    for (const row of this.rows) {
      if (!raised[row] || outcomes[row] !== 1 || leads.has(this.episode[row]!)) continue;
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
}
