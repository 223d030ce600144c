import type { Config } from "../config/schema.js";
import type { RefitResult } from "../estimator/estimator.js";
import type { RefitRequest } from "../estimator/types.js";
import type { DeadLetter } from "../facts/dead-letter.js";
import { type Fact, knownAt, type Measurement } from "../facts/fact.js";
import { routeFact } from "../facts/route.js";
import { Engine, type EngineOptions, type Refit } from "./engine.js";
import { EpisodeRule } from "./episodes/cutting/episode-rule.js";
import type { CompactRecord, GroupStatus, Loss, StepOutput } from "./outputs.js";
import { closesAt } from "./windows/bounds.js";
import { EventClock } from "./windows/event-clock.js";

/**
 * The number of facts at which a step ends. A wide row counts as one fact for every `VALUES_PER_FACT` values.
 */
const STEP_FACTS = 120_000;
const VALUES_PER_FACT = 4;
/** The most imputed records in one flush. */
const STEP_RECORDS = 2_000;
/** Facts are stored in batches of this size. Held for a whole step, they would be copied by the garbage collector twice. */
const BATCH_FACTS = 2_000;

export interface DriverOptions extends Pick<EngineOptions, "servedModels" | "topicOf"> {
  readonly pool: {
    refit(request: RefitRequest): Promise<RefitResult> | RefitResult;
    release(window: string): void;
  };
  /** Whether the output is to hold the patients' state too. */
  readonly isDurable?: boolean;
  /** Whether all input is sorted beforehand, so that a misdated fact cannot come before its turn. */
  readonly isSorted?: boolean;
  onOutput(output: StepOutput<CompactRecord>): void;
  onRefit?(refit: Refit, result: RefitResult, seconds: number): void;
  onRefitFailed?(refit: Refit, error: unknown): void;
}

let drivers = 0;

/** Drives an engine on stream time, waiting for each refit, so that the same facts give the same outputs. */
export class StreamDriver {
  private readonly engine: Engine;
  private readonly batches = new Map<string, Fact[]>();
  private readonly refused: DeadLetter[] = [];
  private readonly clock: EventClock;
  private readonly cutting: EpisodeRule;
  private readonly hasFollowUp: boolean;
  /**
   * Facts dated ahead of the clock, and all that follow them, held until it is known whether the feed has
   * really jumped.
   */
  private readonly deferred: Fact[] = [];
  private held = 0;
  private time = -Infinity;
  private stepEnd = -Infinity;
  /**
   * The latest event time in the input. No time of issue moves the clock past it, so a final late report
   * closes no window.
   */
  private latest = -Infinity;
  private hasEnded = false;

  constructor(
    private readonly config: Config,
    private readonly options: DriverOptions,
  ) {
    this.engine = new Engine(config, {
      name: `driver-${++drivers}`,
      clock: "stream",
      isDurable: options.isDurable ?? false,
      servedModels: options.servedModels,
      topicOf: options.topicOf,
    });
    this.clock = new EventClock(config);
    this.cutting = new EpisodeRule(config, undefined);
    this.hasFollowUp = config.cohorts.some(({ followUp }) => followUp);
  }

  /**
   * Takes facts in the order in which they became known. One that is out of order counts while its window is open.
   * `latest` is the latest time at which any of them happened, if that is known.
   */
  async push(facts: Iterable<Fact>, latest = Infinity): Promise<void> {
    const { clock, deferred } = this;
    this.latest = Math.max(this.latest, latest);
    for (const fact of facts) {
      const time = this.timeOf(fact);
      if (time > -Infinity) clock.see((fact as Measurement).patient, time);
      if (time > clock.time || deferred.length > 0) {
        deferred.push(fact);
        if (time > -Infinity && time <= clock.time) await this.playDeferred();
        continue;
      }
      if (this.endsStep(time, fact)) await this.stepTo(time);
      this.hold(fact, time);
      if (this.held >= 3 * STEP_FACTS) await this.step();
    }
    clock.settle();
    await this.playDeferred();
  }

  /** Applies the facts that are buffered for the next step now, so that their forecasts are not delayed. */
  async forecastSoFar(): Promise<void> {
    if (this.hasFollowUp) await this.step();
  }

  /** Ends the input, and refits every window that has changed. */
  async finish(): Promise<void> {
    this.hasEnded = true;
    this.clock.settle(1);
    await this.playDeferred();
    await this.step();
    this.engine.tickAll(this.time);
    await this.settle();
  }

  status(): GroupStatus[] {
    return this.engine.status();
  }

  losses(): Map<string, Loss[]> {
    return this.engine.losses();
  }

  /**
   * Whether a fact at this time starts a new step. Facts of one time stay in one step, so that their input
   * order cannot affect the output.
   */
  private endsStep(time: number, fact?: Fact): boolean {
    if (!(time > this.time)) return false;
    return (
      time >= this.stepEnd || this.held >= STEP_FACTS || (fact !== undefined && this.mayRecutEpisodes(fact))
    );
  }

  /**
   * Whether the fact may move or withdraw an episode's anchor. It must not be stored before the forecasts
   * that preceded it are made.
   */
  private mayRecutEpisodes(fact: Fact): boolean {
    if (
      fact.kind !== "measurement" ||
      !this.hasFollowUp ||
      (fact.known ?? -Infinity) <= (fact.time ?? -Infinity)
    )
      return false;
    return fact.status === "withdrawn" || (fact.status === "corrected" && this.cutting.anchors(fact));
  }

  private timeOf(fact: Fact): number {
    return fact.kind === "measurement" ? Math.min(knownAt(fact) ?? -Infinity, this.latest) : -Infinity;
  }

  /** Plays the deferred facts. Those that the clock has still not reached do not move stream time. */
  private async playDeferred(): Promise<void> {
    const reached = this.clock.time;
    for (const fact of this.deferred.splice(0)) {
      const time = this.timeOf(fact) <= reached ? this.timeOf(fact) : -Infinity;
      if (this.endsStep(time)) await this.stepTo(time);
      this.hold(fact, time);
      if (this.held >= 3 * STEP_FACTS) await this.step();
    }
    if (this.endsStep(reached)) await this.stepTo(reached);
    this.time = Math.max(this.time, reached);
  }

  private hold(fact: Fact, time: number): void {
    this.time = Math.max(this.time, time);
    this.held += fact.kind === "measurement" ? Math.max(1, fact.values.length / VALUES_PER_FACT) : 1;
    for (const route of routeFact(this.config, fact)) {
      if ("deadLetter" in route) this.refused.push(route.deadLetter);
      else this.addToBatch(route.cohort, fact);
    }
  }

  private addToBatch(cohort: string, fact: Fact): void {
    const batch = this.batches.get(cohort);
    if (!batch) this.batches.set(cohort, [fact]);
    else if (batch.push(fact) >= BATCH_FACTS) this.engine.store(cohort, batch.splice(0));
  }

  /** Makes the refits that were due before this time, and then moves the windows up to it. */
  private async stepTo(time: number): Promise<void> {
    await this.step();
    this.engine.tick(time);
    await this.settle();
    this.reach(time - 1);
    await this.settle();
    // No window may both open and close within a step, or a late fact would be accepted together with its
    // row.
    this.stepEnd = Math.min(
      this.engine.nextTick(),
      ...this.config.cohorts.map((cohort) => closesAt(cohort, time)),
    );
  }

  private async step(): Promise<void> {
    for (const [cohort, facts] of this.batches) this.engine.apply(cohort, facts);
    this.batches.clear();
    this.held = 0;
    if (this.time > -Infinity) this.reach(this.time);
    await this.settle();
  }

  private reach(time: number): void {
    const confirmed = this.hasEnded || this.options.isSorted ? time : Math.min(time, this.clock.confirmed);
    this.engine.progress({
      at: 0,
      sourcePartitions: 1,
      partitions: [{ topic: "", partition: 0, time, confirmed, caughtUp: false }],
    });
  }

  private async settle(): Promise<void> {
    this.flush();
    for (let refits = this.engine.takeRefits(); refits.length > 0; refits = this.engine.takeRefits()) {
      // Results are applied in the order of the requests, whichever thread finishes first.
      for (const takeUp of await Promise.all(refits.map((refit) => this.run(refit)))) takeUp();
      this.flush();
    }
    this.flush();
    for (const window of this.engine.takeReleased()) this.options.pool.release(window);
  }

  private async run(refit: Refit): Promise<() => void> {
    const started = performance.now();
    try {
      const result = await this.options.pool.refit(refit.request);
      this.options.onRefit?.(refit, result, (performance.now() - started) / 1000);
      return () => this.engine.acceptRefit(refit, result);
    } catch (error) {
      this.options.onRefitFailed?.(refit, error);
      return () => this.engine.failRefit(refit);
    }
  }

  private flush(): void {
    do {
      const output = this.engine.flushCompact(STEP_RECORDS);
      for (const letter of this.refused.splice(0)) output.deadLetters.push(letter);
      this.options.onOutput(output);
    } while (this.engine.hasUnflushed());
  }
}
