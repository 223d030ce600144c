import {
  isTally,
  keepsScale,
  levelsOf,
  type Take,
  type Variable,
} from "../../../config/sections/variable-schema.js";
import { levelKey } from "../../../config/variable-key.js";
import { TRANSFORMS } from "../../../model/transforms.js";

/**
 * How a fact relates to an episode. `OWN`: it belongs to the episode. `NEAR`: it is in the same group and has
 * no encounter, so a `during` may take it. `FAR`: any other fact of the patient.
 */
export const [FAR, NEAR, OWN] = [0, 1, 2];

export type TimeRange = readonly [from: number, to: number];

/**
 * What a series records for each fact: its value, or else its time. The times differ only for a date with no
 * time of day. `event` and `dayStart` are the start of that day, as a rule no earlier than the episode's
 * time, and `dayEnd` is its end.
 */
export type SeriesEntry = "value" | "event" | "dayStart" | "dayEnd";

/** Which of a variable's values go into a series. Times count from the episode's. */
export interface Selection {
  readonly series: number;
  /** The index under which facts hold the variable. */
  readonly reads: number;
  /**
   * The least nearness (`FAR`, `NEAR` or `OWN`) that a fact needs before the episode's time, and from then
   * on.
   */
  readonly nearnessBefore: number;
  readonly nearness: number;
  readonly from: number;
  readonly to: number;
  /** Values outside these bounds are skipped, since `range` may have been narrowed after they were stored. */
  readonly least: number;
  readonly most: number;
  readonly delay: number;
  /** Whether the variable is looked for in the follow-up, where the anchor's own fact does not count. */
  readonly isSought: boolean;
  readonly entry: SeriesEntry;
}

/** Fills one slot of a row from a series. */
export interface SlotPlan {
  readonly slot: number;
  readonly series: number;
  readonly take: Take;
  /**
   * The range of times that the slot takes values from, counted from the start of the row's follow-up; null
   * for all.
   */
  readonly range: TimeRange | null;
  /** How far back from the row's close the slot looks, or Infinity. */
  readonly recent: number;
  /** Slots that each hold a time. Values after the earliest of those times are ignored. */
  readonly endedBy: readonly number[] | null;
  /** The slot's value if the series has none. */
  readonly fallback: number;
  /** A probe gives times in milliseconds, and ignores timeless facts. */
  readonly isProbe: boolean;
  /** Whether the values of its series are times. */
  readonly holdsTimes: boolean;
  /**
   * The source variables that the slot depends on, and the earliest offset from the episode's time at which
   * it needs them.
   */
  readonly sources: readonly number[];
  readonly looksFrom: number;
}

export function defaultOf(variable: Variable): number | null {
  const { default: value, name, declaredAs } = variable;
  if (value === undefined) return null;
  // In a list of takes, a default is a measurement. It says nothing of a count or a trend, unless it is 0.
  if (name !== declaredAs && !keepsScale(variable) && (isTally(variable) || value !== 0)) return null;
  return (
    levelsOf(variable)
      ?.map(levelKey)
      .indexOf(levelKey(String(value))) ?? Number(value)
  );
}

/** The least and the greatest value that count. */
export function boundsOf({ range = [-Infinity, Infinity], transform }: Variable): [number, number] {
  return [Math.max(range[0], TRANSFORMS[transform].lowestInput), range[1]];
}
