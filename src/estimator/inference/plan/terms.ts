import type { Column } from "../../types.js";
import { countBoth, measuredPresence, type Presence, variation } from "../window/presence.js";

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
    if (variation(presence) === 0) return [];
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

/**
 * Keeps one of each set of identical indicators, which is enough to adjust for. `repeated` lists them all,
 * the kept one too.
 */
export function withoutRepeatedIndicators(all: readonly PresentTerm[]): {
  present: PresentTerm[];
  repeated: Term[];
} {
  const indicators = all.filter(({ term }) => term.kind === "measured");
  const isSame = ({ presence: a }: PresentTerm, { presence: b }: PresentTerm): boolean =>
    a.classCounts[1] === b.classCounts[1] && countBoth(a.classes[1]!, b.classes[1]!) === a.classCounts[1];
  const repeated = indicators.filter((one) =>
    indicators.some((other) => other !== one && isSame(one, other)),
  );
  const later = repeated.filter((one, at) => repeated.findIndex((other) => isSame(one, other)) < at);
  return { present: all.filter((one) => !later.includes(one)), repeated: repeated.map(({ term }) => term) };
}
