// Metrics and pages need no login, so a count that is small enough to point at a patient is withheld from them.
import type { AttritionReason } from "../../core/outcomes/attrition.js";
import type { Attrition, CoefficientUpdate, GroupStatus } from "../../core/outputs.js";
import {
  isSmall,
  isSmallCount,
  type Screened,
  type ShownValidation,
  screenValidation,
  screenWarning,
} from "../../report/withhold.js";
import { FEWEST_SCORED } from "../../validation/types.js";

/** Attrition counts, with null where a count is withheld. */
export type ShownAttrition = readonly { readonly reason: string; readonly episodes: number | null }[];

export interface ShownUpdate
  extends Screened<Omit<CoefficientUpdate, "validation" | "shadowValidation" | "attrition">> {
  readonly validation: ShownValidation | null;
  readonly shadowValidation: ShownValidation | null;
  readonly attrition: ShownAttrition;
}

export interface ShownStatus extends Omit<GroupStatus, "update" | "attrition"> {
  readonly update: ShownUpdate | null;
  readonly attrition: ShownAttrition;
}

/** The attrition reasons that reveal what happened to a patient. */
const EVENT_REASONS: readonly string[] = ["early_outcome", "early_end"] satisfies AttritionReason[];

const isOfEvent = ({ reason }: Attrition): boolean => EVENT_REASONS.includes(reason);

function screenAttrition(attrition: readonly Attrition[]): ShownAttrition {
  return attrition.map((row) => (isOfEvent(row) && isSmall(row.episodes) ? { ...row, episodes: null } : row));
}

function screenUpdate(update: CoefficientUpdate): ShownUpdate {
  const { events, withOutcome, validation, shadowValidation, warnings, attrition } = update;
  const isWithheld = isSmallCount(events, withOutcome) || (events !== null && withOutcome < FEWEST_SCORED);
  const withheld = { events: null, auc: null, concordance: null, warnings: warnings.map(screenWarning) };
  return {
    ...update,
    ...(isWithheld && withheld),
    isWithheld,
    validation: validation && screenValidation(validation),
    shadowValidation: shadowValidation ? screenValidation(shadowValidation) : null,
    // An update that the first release stored has no attrition.
    attrition: screenAttrition(attrition ?? []),
  };
}

export function withoutSmallCounts(status: GroupStatus): ShownStatus {
  const early = status.attrition.filter(isOfEvent).reduce((sum, { episodes }) => sum + episodes, 0);
  return {
    ...status,
    // Counts only the episodes that `where` keeps out, since the total would reveal the withheld counts.
    excluded: status.excluded - early,
    attrition: screenAttrition(status.attrition),
    update: status.update && screenUpdate(status.update),
  };
}
