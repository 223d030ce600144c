import { DAY_MS } from "../../../config/time-units.js";

/** A stretch in which a source gave nothing: after `from`, and before `to`. */
export type Silence = readonly [from: number, to: number];

/** How many of the longest silences are kept, and also how many of the latest that exceeded `maxSilence`. */
const SILENCES_KEPT = 16;
/** A source's usual silence is its fifth longest, so that a few outages do not lengthen it. */
const USUAL_SILENCE_RANK = 5;
/**
 * A silence is unusual beyond this multiple of the usual one. With messages at random times, under 1% of
 * feeds exceed it.
 */
const UNUSUAL_MULTIPLE = 5;
const FEWEST_TIMES_TO_JUDGE = 30;
const SHORTEST_UNUSUAL_MS = DAY_MS / 24;

export interface StoredActivity {
  readonly latest: number | null;
  readonly times: number;
  readonly silences: readonly Silence[];
  readonly givesOutcome: boolean;
}

const lengthOf = ([from, to]: Silence): number => to - from;

/** Tracks when one source sent facts and when it was silent. Times may arrive in any order. */
export class SourceActivity {
  latest = -Infinity;
  givesOutcome = false;
  /** How often `latest` has moved. */
  private times = 0;
  /** Longest first. */
  private silences: Silence[] = [];
  private lastSeen = Number.NaN;

  constructor(
    readonly topic: string,
    /** Infinity where the source states none. */
    readonly maxSilence: number,
  ) {}

  see(time: number): void {
    if (time === this.lastSeen) return;
    this.lastSeen = time;
    if (time > this.latest) {
      if (this.times++ > 0) this.keep([this.latest, time]);
      this.latest = time;
      return;
    }
    const at = this.silences.findIndex(([from, to]) => from < time && time < to);
    if (at < 0) return;
    const [from, to] = this.silences.splice(at, 1)[0]!;
    this.keep([from, time]);
    this.keep([time, to]);
  }

  /** When the silence began that has lasted longer than `maxSilence` at this time; null if there is none. */
  overdueSince(time: number): number | null {
    const from =
      time > this.latest ? this.latest : this.silences.find(([from, to]) => from < time && time < to)?.[0];
    return from !== undefined && time - from > this.maxSilence ? from : null;
  }

  /** The latest silence that ends after `since` and, by `time`, is far longer than the source's usual one. */
  unusualSilence(since: number, time: number): Silence | null {
    const usualSilence = this.silences[USUAL_SILENCE_RANK - 1];
    if (!usualSilence || this.times < FEWEST_TIMES_TO_JUDGE) return null;
    const longestUsual = Math.max(UNUSUAL_MULTIPLE * lengthOf(usualSilence), SHORTEST_UNUSUAL_MS);
    const unusual = [...this.silences, [this.latest, Infinity] as const].filter(
      ([from, to]) => to > since && Math.min(to, time) - from > longestUsual,
    );
    return unusual.sort((a, b) => b[0] - a[0])[0] ?? null;
  }

  stored(): StoredActivity {
    const { latest, times, silences, givesOutcome } = this;
    return { latest: times > 0 ? latest : null, times, silences, givesOutcome };
  }

  restore({ latest, times, silences, givesOutcome }: StoredActivity): void {
    this.latest = latest ?? -Infinity;
    this.times = times;
    this.silences = [...silences];
    this.givesOutcome = givesOutcome;
  }

  private keep(silence: Silence): void {
    const shortestKept = this.silences[SILENCES_KEPT - 1];
    if (shortestKept && lengthOf(silence) <= Math.min(lengthOf(shortestKept), this.maxSilence)) return;
    const all = [...this.silences, silence].sort((a, b) => lengthOf(b) - lengthOf(a));
    const overdue = all.filter((one) => lengthOf(one) > this.maxSilence);
    const recent = overdue.sort((a, b) => b[0] - a[0]).slice(0, SILENCES_KEPT);
    this.silences = all.filter((one, rank) => rank < SILENCES_KEPT || recent.includes(one));
  }
}
