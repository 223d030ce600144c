import type { CandidateVariable } from "../survey/survey.js";
import type { DraftedTask } from "../task.js";
import { markerNamed } from "./names.js";
import type { VariableSettings } from "./settings.js";
import { DEATH_AT_DISCHARGE, eventTiming } from "./timing.js";

/** Marks the codes whose value is always 1 as events. A code that is also 0 is an answer, and no event. */
export function findEvents(all: Iterable<CandidateVariable>): void {
  for (const candidate of all) {
    if (candidate.kind !== "code" || candidate.profile.count === 0) continue;
    const role = markerNamed(candidate.code);
    const column =
      candidate.isEvent || candidate.profile.units.size > 0 ? "empty" : candidate.profile.read("named");
    const isAlwaysOne = typeof column !== "string" && column.min === 1 && column.max === 1;
    candidate.isEvent ||=
      isAlwaysOne && (role !== undefined || candidate.profile.patients.size >= ENOUGH_PATIENTS);
    if (candidate.isEvent) candidate.role = role;
  }
}

/** With fewer patients, a measurement may be 1 for all of them by chance. */
const ENOUGH_PATIENTS = 10;

export const isMarker = ({ kind, role }: CandidateVariable): boolean => kind === "time" || role !== undefined;

export const markerKeys = ({ kind, code }: CandidateVariable): VariableSettings["keys"] => ({
  marker: true,
  ...(kind === "time" && { at: code }),
});

/** The settings of an event. `endsStay` is true for the death that excludes a stay from a cohort of readmissions. */
export function eventSettings(
  candidate: CandidateVariable,
  task: DraftedTask,
  endsStay: boolean,
): VariableSettings {
  const remarks = candidate.remark ? [candidate.remark] : [];
  if (isMarker(candidate)) {
    return {
      keys: { ...markerKeys(candidate), ...(endsStay && !candidate.isOfStay && DEATH_AT_DISCHARGE) },
      remarks,
    };
  }
  return { keys: candidate === task.outcome ? { take: "any" } : eventTiming(task), remarks };
}
