import type { Config } from "../../../config/schema.js";
import { type Fact, knownAt, type Measurement, type Origin } from "../../../facts/fact.js";
import type { PredictionTask } from "../../outcomes/prediction-task.js";
import type { SilentSource } from "../../outputs.js";
import type { StreamTime } from "../stream-time.js";
import { SourceActivity, type StoredActivity } from "./source-activity.js";

export interface StoredSilences {
  readonly start: number | null;
  readonly sources: Readonly<Record<string, StoredActivity>>;
}

const dateOf = (time: number): string => `${new Date(time).toISOString().slice(0, 16).replace("T", " ")} UTC`;

/**
 * Detects sources that have gone silent, so that a stopped feed is not mistaken for patients who had no
 * events.
 */
export class Silences {
  private readonly sources = new Map<string | null, SourceActivity>();
  private readonly limited: readonly SourceActivity[];
  private readonly outcomeIndexes: ReadonlySet<number>;
  private readonly isSplit: boolean;
  /** The time of the cohort's first fact. A source that has sent nothing counts as silent since then. */
  private start = Infinity;
  private hasChanged = false;

  constructor(
    config: Config,
    { cohort, outcomeVariable, followedInputs }: PredictionTask,
    private readonly streamTime: StreamTime,
    private readonly topicOf: (origin: Origin) => string | null,
  ) {
    const timed = config.sources.filter(({ timeless }) => !timeless);
    // The silence of an only source stops stream time, and so needs no warning.
    for (const { topic, maxSilence } of timed) {
      if (timed.length > 1 || maxSilence !== undefined)
        this.sources.set(topic, new SourceActivity(topic, maxSilence ?? Infinity));
    }
    this.limited = [...this.sources.values()].filter(({ maxSilence }) => maxSilence < Infinity);
    this.outcomeIndexes = new Set([outcomeVariable, ...followedInputs].map(({ reads }) => reads));
    this.isSplit = cohort.splitBy !== undefined;
  }

  see(facts: readonly Fact[]): void {
    if (this.sources.size === 0) return;
    for (const fact of facts) if (fact.kind === "measurement") this.noteFact(fact);
  }

  private noteFact(fact: Measurement): void {
    const source = this.sources.get(this.topicOf(fact.origin));
    if (!source || fact.time === null) return;
    const time = knownAt(fact)!;
    source.see(time);
    source.givesOutcome ||= fact.variables.some((index) => this.outcomeIndexes.has(index));
    this.start = Math.min(this.start, time);
    this.hasChanged = true;
  }

  /** Whether a source has been silent for longer than its `maxSilence` at this time. */
  isAnySilent(time: number): boolean {
    return this.limited.some((source) => this.overdueSince(source, time) !== null);
  }

  /** The time up to which outcomes have been observed, when stream time is `time`. */
  observedUntil(time: number): number {
    let until = time;
    for (const source of this.limited) {
      const since = this.mayGiveOutcome(source) ? this.overdueSince(source, time) : null;
      if (since !== null) until = Math.min(until, since + source.maxSilence);
    }
    return until;
  }

  /** The silences that bear on a window from `since` to `time`. */
  list(since: number, time: number): SilentSource[] {
    return [...this.sources.values()].flatMap((source): SilentSource[] => {
      const { topic } = source;
      const from = this.overdueSince(source, time);
      if (from !== null) return [{ topic, from, to: null, holdsOutcomes: this.mayGiveOutcome(source) }];
      const silence = source.unusualSilence(since, time);
      if (!silence || !this.isCertain(source, silence[0])) return [];
      return [{ topic, from: silence[0], to: silence[1] <= time ? silence[1] : null, holdsOutcomes: false }];
    });
  }

  takeChange(): StoredSilences | null {
    if (!this.hasChanged) return null;
    this.hasChanged = false;
    const sources = Object.fromEntries([...this.sources.values()].map((one) => [one.topic, one.stored()]));
    return { start: this.start, sources };
  }

  restore({ start, sources }: StoredSilences): void {
    this.start = start ?? Infinity;
    for (const [topic, stored] of Object.entries(sources)) this.sources.get(topic)?.restore(stored);
  }

  private overdueSince(source: SourceActivity, time: number): number | null {
    const reported = this.streamTime.latestOf(source.topic);
    if (source.latest === -Infinity || this.isSplit) {
      const since =
        Math.max(reported, source.latest) > -Infinity ? Math.max(reported, source.latest) : this.start;
      return time - since > source.maxSilence ? since : null;
    }
    return source.overdueSince(time);
  }

  /**
   * Whether a silence is real. A split cohort sees only its own groups' facts, so ingest's reports must
   * confirm it.
   */
  private isCertain({ topic }: SourceActivity, from: number): boolean {
    return !this.isSplit || this.streamTime.latestOf(topic) <= from;
  }

  /** Which sources give the outcome is learnt from their facts. Until some source has given it, any may. */
  private mayGiveOutcome(source: SourceActivity): boolean {
    if (source.givesOutcome || source.latest === -Infinity) return true;
    return [...this.sources.values()].every(({ givesOutcome }) => !givesOutcome);
  }
}

export function silenceWarning({ topic, from, to, holdsOutcomes }: SilentSource): string {
  const when =
    to === null
      ? `has given nothing since ${dateOf(from)}`
      : `gave nothing from ${dateOf(from)} to ${dateOf(to)}`;
  const effect = holdsOutcomes
    ? "No episode matures until it speaks again"
    : "What it missed counts as not having happened. Check the feed. A source's maxSilence makes outcomes wait for it";
  return `source-silent: the source ${topic} ${when}. ${effect}`;
}
