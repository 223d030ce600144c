import {
  isTally,
  keepsScale,
  levelsOf,
  type Take,
  type Variable,
} from "../../../config/sections/variable-schema.js";
import { levelKey } from "../../../config/variable-key.js";
import { TRANSFORMS } from "../../../model/transforms.js";

/** How near a fact is to an episode: any of the patient's, one that a `during` may take, or its own. */
export const [FAR, NEAR, OWN] = [0, 1, 2];

export type TimeRange = readonly [from: number, to: number];

/**
 * What goes into a series for each fact. All but `value` put in its time, and differ for a date with no time:
 * `event` is the earliest instant of that day within the episode, and the other two the day's start and end.
 */
export type SeriesEntry = "value" | "event" | "dayStart" | "dayEnd";

/** Which of a variable's values go into a series. Times count from the episode's. */
export interface Selection {
  readonly series: number;
  /** The index of the variable that facts hold. */
  readonly reads: number;
  /** The least nearness that a fact needs before the episode's time, and from then on. */
  readonly nearnessBefore: number;
  readonly nearness: number;
  readonly from: number;
  readonly to: number;
  /** Stored facts may predate a narrower `range`. */
  readonly least: number;
  readonly most: number;
  readonly delay: number;
  /** Whether it is sought in the follow-up, where the anchor's own fact does not count. */
  readonly isSought: boolean;
  readonly entry: SeriesEntry;
}

/** Fills one slot of a row from a series. */
export interface SlotPlan {
  readonly slot: number;
  readonly series: number;
  readonly take: Take;
  /** The times that it takes, counted from the start of the row's follow-up; null for all. */
  readonly range: TimeRange | null;
  /** How far back from the row's close it looks, or Infinity. */
  readonly recent: number;
  /** Slots that hold a time, after which it takes nothing. */
  readonly endedBy: readonly number[] | null;
  /** The value where there is none. */
  readonly fallback: number;
  /** A probe gives times in milliseconds, and ignores timeless facts. */
  readonly isProbe: boolean;
  /** Whether the values of its series are times. */
  readonly holdsTimes: boolean;
  /** The variables from a source that it rests on, and the earliest time at which it needs them. */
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
