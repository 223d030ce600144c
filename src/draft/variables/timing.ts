import { soundsAfterStay, soundsFinal } from "../columns/column-names.js";
import type { DraftedQuestion } from "../question.js";
import type { Sampled } from "../survey/survey.js";
import type { VariableSettings } from "./settings.js";

type TimingKeys = VariableSettings["keys"];

/** Whether a column seems to be filled in only after the forecast is due. As a covariate it would give the outcome away. */
export function isKnownTooLate({ kind, code }: Sampled, { followUp, anchor }: DraftedQuestion): boolean {
  if (!followUp) return false;
  return soundsFinal(code) || (kind !== "code" && anchor?.role !== "discharge" && soundsAfterStay(code));
}

/** Which of a covariate's values goes into the row. */
export function valueTiming(
  { kind }: Sampled,
  { followUp, anchor, isYearly, repeat }: DraftedQuestion,
  isNumber: boolean,
): TimingKeys {
  if (kind === "person" || repeat) return {};
  if (!followUp) return kind === "code" && isNumber ? { take: "first" } : {};
  if (anchor?.role === "discharge") return { during: [kind === "code" ? "-30d" : "-365d", "0h"] };
  if (isYearly) return { during: ["-365d", followUp.from] };
  // The day before takes in the tests of the emergency room.
  return anchor && kind === "code" ? { during: ["-24h", followUp.from] } : {};
}

/** A diagnosis, drug or procedure as a covariate: whether the patient has had it. */
export function eventTiming({ followUp, anchor, isYearly, repeat }: DraftedQuestion): TimingKeys {
  const looksBack = followUp && (anchor || isYearly);
  return {
    take: "any",
    ...(looksBack && { scope: "patient", during: ["-1825d", repeat?.for ?? followUp.from] }),
  };
}

export const STAYS_IN_YEAR: TimingKeys = { take: "count", scope: "patient", during: ["-365d", "0h"] };

/** A death that no stay claims ended the one that it is close to. A date alone may lie a little before or after. */
export const DEATH_AT_DISCHARGE: TimingKeys = { scope: "patient", during: ["-7d", "24h"] };
