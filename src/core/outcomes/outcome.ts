import type { Variable } from "../../config/sections/variable-schema.js";
import type { Digest } from "../episodes/digest.js";
import type { Exclusion, Phase, Row } from "../episodes/episode.js";
import type { Probe } from "../episodes/row-plan.js";

/** A row's values with its phase. */
export interface PhasedRow {
  readonly values: Row;
  readonly phase: Phase;
}

export interface DigestedRow extends PhasedRow {
  readonly forecast: string | object;
}

/** How a cohort finds what happened to an episode. */
export interface Outcome {
  readonly isEvent: boolean;
  readonly probes: readonly Probe[];
  /** Each phase, with how long after the episode's time it starts. */
  readonly phases: readonly (readonly [after: number, phase: Phase])[];
  exclusion(row: Row): Exclusion | null;
  /** Whether the facts already tell how the episode ended. */
  hasCome(row: Row): boolean;
  /** What happened, or NaN while that is not known. */
  value(row: PhasedRow): number;
  /** Whether a fit takes the row. */
  isFitted(row: PhasedRow): boolean;
  digest(digest: Digest, row: DigestedRow): void;
}

/** With no follow-up, the outcome is a variable of the row like any other. */
export class OutcomeInRow implements Outcome {
  readonly probes: readonly Probe[];
  readonly phases = [[-Infinity, "mature"]] as const;

  constructor(
    private readonly variable: Variable,
    readonly isEvent: boolean,
    private readonly firstSlot: number,
  ) {
    this.probes = [{ variable, take: "time" }];
  }

  /** How long after the episode's time the outcome's first value came; NaN if it has none. */
  delay(row: Row): number {
    return row[this.firstSlot]!;
  }

  exclusion(): null {
    return null;
  }

  hasCome(row: Row): boolean {
    return !Number.isNaN(row[this.variable.index]);
  }

  value({ values }: Pick<PhasedRow, "values">): number {
    return values[this.variable.index]!;
  }

  isFitted({ values }: PhasedRow): boolean {
    return this.hasCome(values);
  }

  digest(digest: Digest, row: PhasedRow): void {
    digest.number(this.value(row));
  }
}
