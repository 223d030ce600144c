import type { Config } from "../../config/schema.js";
import type { CoefficientUpdate } from "../../core/outputs.js";
import type { DeadLetterCode } from "../../facts/dead-letter.js";
import type { RejectionReason } from "../../facts/sink.js";
import type { MemoryUse } from "../memory/usage.js";
import type { Health } from "./health.js";
import type { WatchedGroups } from "./watched-groups.js";

export interface CountsByName<Name extends string = string> extends ReadonlyMap<Name, number> {
  readonly total: number;
}

/** What has passed through this process. */
export interface Throughput {
  /** By source topic. */
  readonly messages: CountsByName;
  readonly deadLetters: CountsByName<DeadLetterCode>;
  /** By variable, then reason. */
  readonly rejected: ReadonlyMap<string, CountsByName<RejectionReason>>;
  /** By variable. */
  readonly censored: CountsByName;
  /** By cohort, each version of a record counted. */
  readonly imputed: CountsByName;
  /** By cohort, the facts that reached no episode. */
  readonly unplaced: CountsByName;
  /** By cohort. */
  readonly forecasts: CountsByName;
  readonly alerts: CountsByName;
  /** By cohort, then doubt. */
  readonly doubts: ReadonlyMap<string, CountsByName>;
  /** By cohort, then variable: the values that became known after their row had closed. */
  readonly lateValues: ReadonlyMap<string, CountsByName>;
  readonly unknownCodes: number;
  readonly tombstones: number;
}

export interface PartitionLag {
  readonly topic: string;
  readonly partition: number;
  readonly messages: number;
}

export type RefitName = Pick<CoefficientUpdate, "cohort" | "group" | "refit">;

/** All that the metrics and the pages may know of a node. */
export interface Readings {
  readonly config: Config;
  readonly tally: Throughput;
  readonly health: Health;
  readonly groups: WatchedGroups;
  readonly lags: ReadonlyMap<string, PartitionLag>;
  /** The clock that the refit schedule follows. */
  now(): number;
  memory(): readonly MemoryUse[];
  onRefit(listener: (of: RefitName, seconds: number) => void): void;
}
