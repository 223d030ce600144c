import type { CoefficientUpdate, CompactForecast, GroupStatus, StepOutput } from "../core/outputs.js";
import type { DeadLetterCode } from "../facts/dead-letter.js";
import type { IngestCounter } from "../facts/sink.js";
import type { Component, Condition } from "./readings/health.js";

/** The parts of committed output that the monitor counts. An imputed record with no value is a tombstone. */
export interface Committed extends Pick<StepOutput, "updates" | "deadLetters"> {
  readonly imputed: readonly { readonly value: { readonly cohort: string } | null }[];
  readonly forecasts?: readonly {
    readonly value: Pick<CompactForecast, "cohort" | "alert" | "doubts"> | null;
  }[];
  readonly lateValues?: Readonly<StepOutput["lateValues"]>;
  readonly unplaced?: Readonly<StepOutput["unplaced"]>;
}

/** All that a driver of the core reports. Metrics, health and the status page are built from it. */
export interface Monitor extends IngestCounter {
  /** A dead letter from ingest, once it is written. Those of the core come through `committed`. */
  deadLetter(code: DeadLetterCode): void;
  committed(output: Committed): void;
  refitDone(of: Pick<CoefficientUpdate, "cohort" | "group" | "refit">, seconds: number): void;
  refitFailed(of: Pick<CoefficientUpdate, "cohort" | "group">): void;
  /** Messages still to read in a partition that this node owns; null once it no longer does. */
  lag(topic: string, partition: number, messages: number | null): void;
  /**
   * Sets the function that lists the groups that this node owns now. Those no longer listed lose their
   * metrics.
   */
  watch(groups: () => readonly GroupStatus[]): void;
  /** `detail` is shown in `/healthz` and `/readyz`, so it holds no secret and no patient data. */
  condition(component: Component, condition: Condition, detail?: string): void;
}
