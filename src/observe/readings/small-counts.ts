// Metrics and pages need no login, so a count that is small enough to point at a patient is withheld from them.

import type { AttritionReason } from "../../core/outcomes/attrition.js";
import type { CoefficientUpdate, GroupStatus } from "../../core/outputs.js";
import { FEWEST_SCORED, type Scores, type Validation } from "../../validation/types.js";

/** Its `events` and all that rests on them are null if `isWithheld`. */
type Screened<Figures> = Figures & { readonly isWithheld: boolean };

export type ShownScores = Screened<Scores>;
export type ShownSubgroup = Screened<Validation["subgroups"][number]>;

export interface ShownValidation extends ShownScores, Omit<Validation, "subgroups"> {
  /** The sum of the forecast risks, which owes nothing to what happened. */
  readonly expectedEvents: number | null;
  readonly subgroups: readonly ShownSubgroup[];
}

export interface ShownUpdate extends Screened<Omit<CoefficientUpdate, "validation" | "attrition">> {
  readonly validation: ShownValidation | null;
}

export interface ShownStatus extends Omit<GroupStatus, "update" | "attrition"> {
  readonly update: ShownUpdate | null;
  /** Null episodes are withheld. */
  readonly attrition: readonly { readonly reason: string; readonly episodes: number | null }[];
}

/** The reasons that tell what happened to a patient. */
const EVENT_REASONS: readonly string[] = ["early_outcome", "early_end"] satisfies AttritionReason[];
const NO_SCORES = {
  events: null,
  auc: null,
  brier: null,
  calibrationSlope: null,
  observedOverExpected: null,
  concordance: null,
  intervals: { auc: null, calibrationSlope: null, observedOverExpected: null },
};

const isSmall = (count: number): boolean => count > 0 && count < FEWEST_SCORED;
const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** Few without the event are as telling as few with it. */
function tellsOfFew(events: number | null, episodes: number): boolean {
  return events !== null && (isSmall(events) || isSmall(episodes - events));
}

function screen<Some extends Scores>(scores: Some): Screened<Some> {
  const isWithheld = tellsOfFew(scores.events, scores.patients);
  return { ...scores, ...(isWithheld && { ...NO_SCORES, r2: null }), isWithheld };
}

/** Where the total less the levels shown would leave a small count, the smallest level keeps its count back too. */
function screenLevels(levels: Validation["subgroups"], all: Scores): ShownSubgroup[] {
  const screened = levels.map(screen);
  const shown = screened.filter(({ events }) => events !== null);
  const otherEvents = (all.events ?? 0) - sum(shown.map(({ events }) => events!));
  const others = all.patients - sum(shown.map(({ patients }) => patients));
  if (!tellsOfFew(otherEvents, others)) return screened;
  const [smallest] = shown
    .filter(({ events, patients }) => events! > 0 && events! < patients)
    .sort((a, b) => a.patients - b.patients);
  return screened.map((level) => (level === smallest ? { ...level, events: null } : level));
}

function screenValidation(validation: Validation): ShownValidation {
  const { events, calibration, subgroups } = validation;
  const screened = screen(validation);
  const levelsOf = (name: string): ShownSubgroup[] => {
    const levels = subgroups.filter(({ variable }) => variable === name);
    return screenLevels(levels, validation);
  };
  const variables = new Set(subgroups.map(({ variable }) => variable));
  return {
    ...screened,
    expectedEvents: events === null ? null : sum(calibration.map((bin) => bin.patients * bin.forecast)),
    // The bins add up to the events, and a level with none says where they fell.
    calibration: screened.isWithheld ? [] : calibration,
    ...(screened.isWithheld && { thresholds: [], alerts: null }),
    subgroups: screened.isWithheld ? [] : [...variables].flatMap(levelsOf),
  };
}

/** A warning of too few events says how few. */
function screenWarning(warning: string): string {
  if (!warning.includes("event")) return warning;
  return warning.replace(/(?<=[ (])\d+(?=[ )])/g, (count) => (isSmall(+count) ? `<${FEWEST_SCORED}` : count));
}

function screenUpdate({ attrition: _, ...update }: CoefficientUpdate): ShownUpdate {
  const { events, withOutcome, validation, warnings } = update;
  const isWithheld = tellsOfFew(events, withOutcome) || (events !== null && withOutcome < FEWEST_SCORED);
  const withheld = { events: null, auc: null, concordance: null, warnings: warnings.map(screenWarning) };
  return {
    ...update,
    ...(isWithheld && withheld),
    isWithheld,
    validation: validation && screenValidation(validation),
  };
}

export function withoutSmallCounts(status: GroupStatus): ShownStatus {
  const ofEvents = status.attrition.filter(({ reason }) => EVENT_REASONS.includes(reason));
  return {
    ...status,
    // Only those whom `where` keeps out, as a total would give the others away.
    excluded: status.excluded - sum(ofEvents.map(({ episodes }) => episodes)),
    attrition: status.attrition.map((row) =>
      ofEvents.includes(row) && isSmall(row.episodes) ? { ...row, episodes: null } : row,
    ),
    update: status.update && screenUpdate(status.update),
  };
}
