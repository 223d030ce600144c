import type { DraftedQuestion } from "../question.js";
import type { Sampled } from "../survey/survey.js";
import { markerNamed } from "./names.js";
import type { VariableSettings } from "./settings.js";
import { DEATH_AT_DISCHARGE, eventTiming } from "./timing.js";

/** A code whose value is always 1 only says that something happened. One that is also 0 is an answer, and no event. */
export function findEvents(all: Iterable<Sampled>): void {
  for (const sampled of all) {
    if (sampled.kind !== "code" || sampled.profile.count === 0) continue;
    const role = markerNamed(sampled.code);
    const column =
      sampled.isEvent || sampled.profile.units.size > 0 ? "empty" : sampled.profile.read("named");
    const isAlwaysOne = typeof column !== "string" && column.min === 1 && column.max === 1;
    sampled.isEvent ||=
      isAlwaysOne && (role !== undefined || sampled.profile.patients.size >= ENOUGH_PATIENTS);
    if (sampled.isEvent) sampled.role = role;
  }
}

/** With fewer patients, a measurement may be 1 for all of them by chance. */
const ENOUGH_PATIENTS = 10;

export const isMarker = ({ kind, role }: Sampled): boolean => kind === "time" || role !== undefined;

export const markerKeys = ({ kind, code }: Sampled): VariableSettings["keys"] => ({
  marker: true,
  ...(kind === "time" && { at: code }),
});

/** `endsStay` is for the death that keeps a stay out of a question about what follows it. */
export function eventSettings(
  sampled: Sampled,
  question: DraftedQuestion,
  endsStay: boolean,
): VariableSettings {
  const remarks = sampled.remark ? [sampled.remark] : [];
  if (isMarker(sampled)) {
    return {
      keys: { ...markerKeys(sampled), ...(endsStay && !sampled.isOfStay && DEATH_AT_DISCHARGE) },
      remarks,
    };
  }
  return { keys: sampled === question.outcome ? { take: "any" } : eventTiming(question), remarks };
}
