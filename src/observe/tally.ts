import type { Config } from "../config/schema.js";
import type { ForecastDoubt } from "../core/outputs.js";
import { DEAD_LETTER_CODES, type DeadLetterCode } from "../facts/dead-letter.js";
import { REJECTION_REASONS, type RejectionReason } from "../facts/sink.js";
import type { Committed } from "./monitor.js";
import type { Throughput } from "./readings/readings.js";

const DOUBTS: readonly ForecastDoubt[] = ["late", "unusual_input", "source_silent"];

/** Counts by name. The names known beforehand start at zero, as a rate needs a first sample to rise from. */
export class RunningCounts<Name extends string = string> extends Map<Name, number> {
  constructor(names: readonly Name[]) {
    super(names.map((name) => [name, 0]));
  }

  add(name: Name, count = 1): void {
    this.set(name, (this.get(name) ?? 0) + count);
  }

  get total(): number {
    return [...this.values()].reduce((sum, count) => sum + count, 0);
  }
}

/** What has passed through this process. It keeps plain numbers, because every message adds to them. */
export class Tally implements Throughput {
  readonly messages: RunningCounts;
  readonly deadLetters = new RunningCounts(Object.keys(DEAD_LETTER_CODES) as DeadLetterCode[]);
  readonly rejected: ReadonlyMap<string, RunningCounts<RejectionReason>>;
  readonly censored: RunningCounts;
  readonly imputed: RunningCounts;
  readonly unplaced: RunningCounts;
  readonly forecasts: RunningCounts;
  readonly alerts: RunningCounts;
  readonly doubts: ReadonlyMap<string, RunningCounts>;
  readonly lateValues: ReadonlyMap<string, RunningCounts>;
  unknownCodes = 0;
  tombstones = 0;

  constructor(config: Config) {
    const variables = config.variables.map(({ name }) => name);
    const cohorts = config.cohorts.map(({ name }) => name);
    const reasons = Object.keys(REJECTION_REASONS) as RejectionReason[];
    this.messages = new RunningCounts(config.sources.map(({ topic }) => topic));
    this.rejected = new Map(variables.map((name) => [name, new RunningCounts(reasons)]));
    this.censored = new RunningCounts(variables);
    this.imputed = new RunningCounts(cohorts);
    this.unplaced = new RunningCounts(cohorts);
    const forecasting = config.cohorts.filter(({ followUp }) => followUp);
    this.forecasts = new RunningCounts(forecasting.map(({ name }) => name));
    this.alerts = new RunningCounts(forecasting.filter(({ alert }) => alert).map(({ name }) => name));
    this.doubts = new Map(forecasting.map(({ name }) => [name, new RunningCounts(DOUBTS)]));
    this.lateValues = new Map(forecasting.map(({ name }) => [name, new RunningCounts(variables)]));
  }

  countOutput({ deadLetters, imputed, unplaced = [], forecasts = [], lateValues = [] }: Committed): void {
    for (const { code } of deadLetters) this.deadLetters.add(code);
    for (const { value } of imputed) {
      if (value) this.imputed.add(value.cohort);
      else this.tombstones++;
    }
    for (const { cohort, facts } of unplaced) this.unplaced.add(cohort, facts);
    for (const { cohort, variable, values } of lateValues) this.lateValues.get(cohort)?.add(variable, values);
    for (const { value } of forecasts) {
      if (!value) continue;
      this.forecasts.add(value.cohort);
      if (value.alert) this.alerts.add(value.cohort);
      for (const doubt of value.doubts) this.doubts.get(value.cohort)?.add(doubt);
    }
  }
}
