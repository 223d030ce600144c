import type { Column } from "../../types.js";
import { measuredPresence, type Presence, variety } from "../window/presence.js";

/** What gets an effect: a numeric covariate, a level other than the reference, or whether one was measured. */
export interface Term {
  readonly name: string;
  readonly column: number;
  readonly kind: "number" | "level" | "measured";
  /** The level that it indicates, or -1. */
  readonly level: number;
  readonly hasGaps: boolean;
}

export interface PresentTerm {
  readonly term: Term;
  readonly presence: Presence;
}

/** The terms of a column that vary among the fitted rows. */
export function termsOf(
  { name, levels }: Column,
  column: number,
  presence: Presence,
  rows: number,
): PresentTerm[] {
  const shared = { column, hasGaps: presence.count < rows };
  if (!levels) {
    if (variety(presence) === 0) return [];
    return [{ term: { ...shared, name, kind: "number", level: -1 }, presence }];
  }
  return levels.flatMap((label, level) => {
    const count = presence.classCounts[level]!;
    if (level === 0 || count === 0 || count === presence.count) return [];
    return [{ term: { ...shared, name: `${name}=${label}`, kind: "level", level }, presence }];
  });
}

export function measuredTerm(
  { name }: Column,
  column: number,
  presence: Presence,
  everyone: Presence,
): PresentTerm {
  const term: Term = { name: `${name}:measured`, column, kind: "measured", level: -1, hasGaps: false };
  return { term, presence: measuredPresence(presence, everyone) };
}
