import type { Effects } from "./outputs.js";

/** Gathers the effects of a step until the driver takes them. */
export class Outbox implements Effects {
  readonly updates: Effects["updates"] = [];
  readonly imputed: Effects["imputed"] = [];
  readonly deadLetters: Effects["deadLetters"] = [];
  readonly state: Effects["state"] = [];

  get isEmpty(): boolean {
    return this.updates.length + this.imputed.length + this.deadLetters.length + this.state.length === 0;
  }

  take(): Effects {
    return {
      updates: this.updates.splice(0),
      imputed: this.imputed.splice(0),
      deadLetters: this.deadLetters.splice(0),
      state: this.state.splice(0),
    };
  }
}
