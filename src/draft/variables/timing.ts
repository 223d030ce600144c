import { isEndOfStayName, isOutcomeName } from "../columns/column-names.js";
import type { CandidateVariable } from "../survey/survey.js";
import type { DraftedTask } from "../task.js";
import type { VariableSettings } from "./settings.js";

type TimingKeys = VariableSettings["keys"];

/** Whether a column seems to be filled in only after the forecast is due. As a covariate it would give the outcome away. */
export function isKnownTooLate(
  { kind, code }: CandidateVariable,
  { followUp, anchor }: DraftedTask,
): boolean {
  if (!followUp) return false;
  return isOutcomeName(code) || (kind !== "code" && anchor?.role !== "discharge" && isEndOfStayName(code));
}

/** Which of a covariate's values goes into the row. */
export function valueTiming(
  { kind }: CandidateVariable,
  { followUp, anchor, isYearly, repeat }: DraftedTask,
  isNumber: boolean,
): TimingKeys {
  if (kind === "person" || repeat) return {};
  if (!followUp) return kind === "code" && isNumber ? { take: "first" } : {};
  if (anchor?.role === "discharge") return { during: [kind === "code" ? "-30d" : "-365d", "0h"] };
  if (isYearly) return { during: ["-365d", followUp.from] };
  // The range starts a day early, to include the tests of the emergency room.
  return anchor && kind === "code" ? { during: ["-24h", followUp.from] } : {};
}

/** The keys that make a diagnosis, drug or procedure a covariate that says whether the patient has had it. */
export function eventTiming({ followUp, anchor, isYearly, repeat }: DraftedTask): TimingKeys {
  const looksBack = followUp && (anchor || isYearly);
  return {
    take: "any",
    ...(looksBack && { scope: "patient", during: ["-1825d", repeat?.for ?? followUp.from] }),
  };
}

export const STAYS_IN_YEAR: TimingKeys = { take: "count", scope: "patient", during: ["-365d", "0h"] };

/** Ties a death with no encounter to the discharge that it is close to. A date alone may lie a little before or after. */
export const DEATH_AT_DISCHARGE: TimingKeys = { scope: "patient", during: ["-7d", "24h"] };
