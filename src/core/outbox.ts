import type { CompactRecord, StepOutput } from "./outputs.js";

/** Gathers the output of a step until the driver takes it. */
export class Outbox implements StepOutput<CompactRecord> {
  readonly updates: StepOutput["updates"] = [];
  readonly imputed: StepOutput<CompactRecord>["imputed"] = [];
  readonly forecasts: StepOutput["forecasts"] = [];
  readonly models: StepOutput["models"] = [];
  readonly deadLetters: StepOutput["deadLetters"] = [];
  readonly state: StepOutput["state"] = [];
  readonly unplaced: StepOutput["unplaced"] = [];
  readonly lateValues: StepOutput["lateValues"] = [];

  get isEmpty(): boolean {
    const { updates, imputed, forecasts, models, deadLetters, state } = this;
    return [updates, imputed, forecasts, models, deadLetters, state].every(({ length }) => length === 0);
  }

  take(): StepOutput<CompactRecord> {
    return {
      updates: this.updates.splice(0),
      imputed: this.imputed.splice(0),
      forecasts: this.forecasts.splice(0),
      models: this.models.splice(0),
      deadLetters: this.deadLetters.splice(0),
      state: this.state.splice(0),
      unplaced: this.unplaced.splice(0),
      lateValues: this.lateValues.splice(0),
    };
  }
}
