import type { CoefficientUpdate, GroupStatus, Loss, StepOutput } from "../core/outputs.js";
import type { DeadLetterCode } from "../facts/dead-letter.js";
import type { IngestCounter } from "../facts/sink.js";

/** A part of the node that can be in trouble. */
export type Component = "broker" | "registry" | "ingest" | "cohort" | "commit";

/** `waiting` mends itself and makes the node unready. `dead` needs a restart and makes it unhealthy. */
export type Condition = "ok" | "waiting" | "dead";

/** As much of committed output as is counted. An imputed record with no value is a tombstone. */
export interface Committed extends Pick<StepOutput, "updates" | "deadLetters"> {
  readonly imputed: readonly { readonly value: { readonly cohort: string } | null }[];
  readonly unplaced?: Readonly<StepOutput["unplaced"]>;
}

/** What only the end of a replay can tell its report. */
export interface ReplayTotals {
  /** The imputed records written. */
  readonly records: number;
  /** By cohort, who was left out. */
  readonly losses: ReadonlyMap<string, readonly Loss[]>;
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
  /** Sets where to ask for the groups that this node owns now. Those no longer listed lose their metrics. */
  watch(groups: () => readonly GroupStatus[]): void;
  /** `detail` is shown in `/healthz` and `/readyz`, so it holds no secret and no patient data. */
  condition(component: Component, condition: Condition, detail?: string): void;
}
