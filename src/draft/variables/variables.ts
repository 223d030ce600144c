import { UsageError } from "../../errors.js";
import { BIRTH_DATE } from "../../facts/fact.js";
import { foldName } from "../../formats/names.js";
import { LIMITS } from "../../limits.js";
import { type DraftedQuestion, isHappening, markerOf, type SampledNames } from "../question.js";
import type { FeedSurvey, Sampled } from "../survey/survey.js";
import { eventSettings, isMarker, markerKeys } from "./events.js";
import { draftSettings, type VariableSettings } from "./settings.js";
import { isKnownTooLate, STAYS_IN_YEAR, valueTiming } from "./timing.js";

export interface VariableDraft extends VariableSettings {
  readonly name: string;
  /** Undefined for a marker that `at` feeds. */
  readonly from: string | undefined;
  /** A spare is written as a comment, ready to be switched on. */
  readonly use: "marker" | "outcome" | "covariate" | "spare";
}

/** A laboratory has hundreds of tests, most of them ordered for a handful of patients. */
const MOST_CODES = 50;
/** Events say less than numbers do, so a small sample bears fewer covariates. */
const FEWEST_CODES = 20;
const PATIENTS_A_CODE = 5;
const MOST_EVENTS = 10;
const MOST_SPARES = 100;
/** The markers, the outcome, the age and the count of stays. */
const ALWAYS_DRAFTED = 6;

/** The room that is left for covariates of each kind, and for spares. */
function roomFor(
  patients: number,
  { followUp }: DraftedQuestion,
): Record<"all" | "code" | "event" | "spare", number> {
  const bearable = Math.min(Math.max(Math.floor(patients / PATIENTS_A_CODE), FEWEST_CODES), MOST_CODES);
  return {
    all: LIMITS.variables - ALWAYS_DRAFTED,
    code: followUp ? bearable : MOST_CODES,
    event: MOST_EVENTS,
    spare: MOST_SPARES,
  };
}

/** The death that keeps a stay out of a question about readmission. */
export const deathEndingStay = (names: SampledNames, { anchor }: DraftedQuestion): Sampled | undefined =>
  anchor?.role === "discharge" ? markerOf(names, "death") : undefined;

function settingsOf(
  sampled: Sampled,
  names: SampledNames,
  question: DraftedQuestion,
  survey: FeedSurvey,
): VariableSettings | string {
  if (isHappening(sampled))
    return eventSettings(sampled, question, sampled === deathEndingStay(names, question));
  const isOutcome = sampled === question.outcome;
  const settings = draftSettings(sampled, names.get(sampled)!, survey, isOutcome);
  if (typeof settings === "string") {
    if (!isOutcome) return settings;
    throw new UsageError(
      `The outcome ${names.get(sampled)} must hold numbers or two words, and its values are ${settings}`,
    );
  }
  if (isOutcome) return settings;
  if (isKnownTooLate(sampled, question)) settings.remarks.push("seems to be known only after the forecast");
  return {
    ...settings,
    keys: { ...settings.keys, ...valueTiming(sampled, question, !settings.keys.levels) },
  };
}

/** The variables that the sample suggests. What it leaves out goes into the survey's `leftOut`. */
export function draftVariables(
  names: SampledNames,
  question: DraftedQuestion,
  survey: FeedSurvey,
  wantsMarkers: boolean,
): VariableDraft[] {
  const patients = survey.spans().length;
  const room = roomFor(patients, question);
  const useOf = (sampled: Sampled): VariableDraft["use"] => {
    if (sampled === question.outcome) return "outcome";
    if (isMarker(sampled))
      return wantsMarkers && sampled.role && sampled === markerOf(names, sampled.role) ? "marker" : "spare";
    const having = sampled.profile.patients.size;
    // What nearly everyone has had, or hardly anyone, tells nobody apart. Nor does a kind of visit.
    const isTelling =
      having >= Math.max(2, patients / 20) &&
      having <= 0.9 * patients &&
      !sampled.code.startsWith("Encounter");
    if (isKnownTooLate(sampled, question) || (sampled.isEvent && !isTelling)) return "spare";
    const hasRoom = sampled.kind !== "code" || room[sampled.isEvent ? "event" : "code"]-- > 0;
    return hasRoom && room.all-- > 0 ? "covariate" : "spare";
  };
  const drafts: VariableDraft[] = [];
  for (const [sampled, name] of names) {
    const settings = settingsOf(sampled, names, question, survey);
    if (typeof settings !== "string" && name.startsWith("code_") && sampled.aliases[0])
      settings.remarks.unshift(`source value ${sampled.aliases[0]}`);
    const use = typeof settings === "string" ? null : useOf(sampled);
    if (typeof settings === "string")
      survey.leftOut.set(sampled.kind === "code" ? name : sampled.code, settings);
    else if (use === "spare" && room.spare-- <= 0)
      survey.leftOut.set(name, sampled.kind === "code" ? "rare" : "past the limit on variables");
    else
      drafts.push({ ...settings, name, from: sampled.kind === "time" ? undefined : sampled.code, use: use! });
  }
  return [...derived(names, question, survey, drafts), ...drafts];
}

/** The age, and how often the patient was in hospital of late. */
function derived(
  names: SampledNames,
  question: DraftedQuestion,
  survey: FeedSurvey,
  drafts: readonly VariableDraft[],
): VariableDraft[] {
  const isFree = (wanted: string): boolean => !drafts.some(({ name }) => foldName(name) === foldName(wanted));
  const found: VariableDraft[] = [];
  if (survey.hasBirthDates && isFree("age")) {
    found.push({
      name: "age",
      from: BIRTH_DATE,
      use: "covariate",
      keys: { range: [0, 120] },
      remarks: ["Years at the patient's time"],
    });
  }
  const admission = markerOf(names, "admission");
  if (
    admission &&
    question.followUp &&
    admission.profile.count > admission.profile.patients.size &&
    isFree("stays_in_year")
  ) {
    const from = admission.kind === "time" ? undefined : admission.code;
    found.push({
      name: "stays_in_year",
      from,
      use: "covariate",
      keys: { ...markerKeys(admission), ...STAYS_IN_YEAR },
      remarks: [],
    });
  }
  return found;
}
