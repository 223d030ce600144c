import type { CompactRecord, Keyed, StepOutput } from "./outputs.js";

/** Gathers the output of a step until the driver takes them. */
export class Outbox implements StepOutput<CompactRecord> {
  readonly updates: StepOutput["updates"] = [];
  readonly imputed: Keyed<CompactRecord>[] = [];
  readonly deadLetters: StepOutput["deadLetters"] = [];
  readonly state: StepOutput["state"] = [];
  readonly unplaced: StepOutput["unplaced"] = [];

  get isEmpty(): boolean {
    return this.updates.length + this.imputed.length + this.deadLetters.length + this.state.length === 0;
  }

  take(): StepOutput<CompactRecord> {
    return {
      updates: this.updates.splice(0),
      imputed: this.imputed.splice(0),
      deadLetters: this.deadLetters.splice(0),
      state: this.state.splice(0),
      unplaced: this.unplaced.splice(0),
    };
  }
}
