import { plural } from "../../../plural.js";
import { inNameOrder } from "../../imputation/name-order.js";
import type { Column, Family, ModelOptions } from "../../types.js";
import type { WindowCounts } from "../window/counts.js";
import type { OutcomeRows } from "../window/outcome-rows.js";
import { type Presence, variation } from "../window/presence.js";
import { measureOverlap, type Overlap, variationShareAmong } from "./overlap.js";
import { measuredTerm, type PresentTerm, type Term, termsOf, withoutRepeatedIndicators } from "./terms.js";

/**
 * A covariate that at most this share of the rows have is left out, as adjusting for it would blur every
 * other effect.
 */
const NEARLY_EMPTY = 0.1;
/**
 * With fewer events per term, an unpenalised fit overstates its effects by more than its standard errors
 * allow for.
 */
const EVENTS_A_TERM = 3;
/** Rows to spare beyond the terms, for the regression of a covariate on all the others. */
const SPARE_ROWS = 5;

/** What can be estimated from a window. With no terms, nothing can. */
export interface EffectsPlan {
  readonly terms: readonly Term[];
  readonly overlap: Overlap;
  readonly warnings: readonly string[];
}

function shortage(terms: readonly Term[], episodes: OutcomeRows, family: Family): string | undefined {
  const { outcomes, patients } = episodes;
  const tooFew = (what: string): string =>
    `cannot-tell: an unpenalised fit of ${plural(terms.length, "coefficient")} needs more than ${what}, so no effect is given`;
  const needed = terms.some(({ hasGaps }) => hasGaps) ? 2 * terms.length + SPARE_ROWS : terms.length + 2;
  if (patients < terms.length + 2 || outcomes.length < needed) return tooFew(plural(patients, "patient"));
  if (family === "linear") return undefined;
  const events = outcomes.reduce((sum, outcome) => sum + outcome, 0);
  const others = family === "logistic" ? outcomes.length - events : Infinity;
  if (Math.min(events, others) >= EVENTS_A_TERM * terms.length) return undefined;
  return tooFew(events <= others ? plural(events, "event") : `${plural(others, "row")} without the event`);
}

function reasonToLeaveOut(
  name: string,
  presence: Presence,
  outcome: Presence,
  size: number,
): string | undefined {
  const { count, slots } = presence;
  if (count <= NEARLY_EMPTY * outcome.count || count < Math.min(size + SPARE_ROWS, outcome.count / 2)) {
    return `nearly-empty: too few rows with an outcome have ${name}, so no effect is given for it, and the others are not adjusted for it`;
  }
  if (variationShareAmong(outcome, -1, slots, count) > 0) return undefined;
  return `cannot-tell: the outcome hardly varies among the rows that have ${name}, so no effect is given for it, and the others are not adjusted for it`;
}

export function planEffects(
  columns: readonly Column[],
  counts: WindowCounts,
  episodes: OutcomeRows,
  { family, indicators }: ModelOptions,
): EffectsPlan {
  const presences = counts.presences();
  const outcome = presences.pop()!;
  const rows = outcome.count;
  const warnings = [...columns.keys()]
    .filter((c) => presences[c]!.count === 0 && counts.observedIn(c) > 0)
    .map((c) => `cannot-tell: ${columns[c]!.name} was never seen with an outcome, so it is not fitted`);
  const nothing = { terms: [], overlap: measureOverlap([], columns, rows), warnings };
  // For Cox the times still vary when everyone has the event.
  if (variation(outcome) === 0 && (family !== "cox" || episodes.outcomes[0] !== 1)) return nothing;

  const candidates = columns.map((column, c) => termsOf(column, c, presences[c]!, rows));
  const size = candidates.flat().length;
  const all = inNameOrder(columns).flatMap((c): PresentTerm[] => {
    const [column, presence] = [columns[c]!, presences[c]!];
    if (presence.count === 0 || presence.count === rows) return candidates[c]!;
    const reason = candidates[c]!.length > 0 && reasonToLeaveOut(column.name, presence, outcome, size);
    if (reason) warnings.push(reason);
    const measured = indicators ? [measuredTerm(column, c, presence, outcome)] : [];
    return reason ? measured : [...candidates[c]!, ...measured];
  });
  const { present, repeated } = withoutRepeatedIndicators(all);
  const terms = present.map(({ term }) => term);
  const lack = terms.length > 0 && shortage(terms, episodes, family);
  if (lack) return { ...nothing, warnings: [...warnings, lack] };
  const overlap = measureOverlap(present, columns, rows);
  if (repeated.length > 0) {
    const names = repeated.map(({ name }) => name).join(", ");
    warnings.push(
      `cannot-tell: each of ${names} repeats another indicator, so the data cannot tell their effects apart`,
    );
  }
  const unidentified = new Set([
    ...overlap.unidentified,
    ...[...terms.keys()].filter((j) => repeated.includes(terms[j]!)),
  ]);
  return { terms, overlap: { ...overlap, unidentified }, warnings: [...warnings, ...overlap.warnings] };
}
