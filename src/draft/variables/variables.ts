import { UsageError } from "../../errors.js";
import { BIRTH_DATE } from "../../facts/fact.js";
import { foldName } from "../../formats/names.js";
import { type DraftedQuestion, isHappening, markerOf, type SampledNames } from "../question.js";
import type { FeedSurvey, Sampled, SourceDraft } from "../survey/survey.js";
import { CovariateBudget } from "./budget.js";
import { eventSettings, isMarker, markerKeys } from "./events.js";
import { draftSettings, type VariableDraft, type VariableSettings } from "./settings.js";
import { isKnownTooLate, STAYS_IN_YEAR, valueTiming } from "./timing.js";
import { trendVariables } from "./trends.js";

const AGE: VariableDraft = {
  name: "age",
  from: BIRTH_DATE,
  use: "covariate",
  keys: { range: [0, 120] },
  remarks: ["Years at the patient's time"],
};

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
  const budget = new CovariateBudget(survey.spans().length, question);
  const useOf = (sampled: Sampled, { keys: { levels } }: VariableSettings): VariableDraft["use"] => {
    if (sampled === question.outcome) return "outcome";
    if (sampled === question.until || sampled === question.lost) return "marker";
    if (sampled.role === "observation_end") return "spare";
    if (isMarker(sampled))
      return wantsMarkers && sampled.role && sampled === markerOf(names, sampled.role) ? "marker" : "spare";
    if (isKnownTooLate(sampled, question)) return "spare";
    return budget.takeCovariate(sampled, Array.isArray(levels) ? levels.length : 0) ? "covariate" : "spare";
  };
  const drafts: VariableDraft[] = [];
  for (const [sampled, name] of names) {
    const { code, kind, aliases } = sampled;
    const settings = settingsOf(sampled, names, question, survey);
    if (typeof settings === "string") {
      survey.leftOut.set(name, settings);
      continue;
    }
    if (name.startsWith("code_") && aliases[0]) settings.remarks.unshift(`source value ${aliases[0]}`);
    const use = useOf(sampled, settings);
    if (use !== "spare" || budget.takeSpare())
      drafts.push({ ...settings, name, from: kind === "time" ? undefined : code, use });
    else survey.leftOut.set(name, kind === "code" ? "rare" : "past the limit on variables");
  }
  return [...derived(names, question, survey, drafts), ...drafts, ...trendVariables(names, question, drafts)];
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
  if (survey.hasBirthDates && isFree(AGE.name)) found.push(AGE);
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

/** Adds what a thin sample gives no reason for, and the sources cannot do without. */
export function readable(drafts: readonly VariableDraft[], sources: readonly SourceDraft[]): VariableDraft[] {
  const active = drafts.filter(({ use }) => use !== "spare");
  // A table with no values is read only where some variable counts codes.
  const lacksValues = sources.some(
    ({ format, fields }) => format === "result" && !fields.some(([role]) => role === "value"),
  );
  const counts = ({ keys }: VariableDraft): boolean => keys.take === "any" || keys.marker === true;
  const needed =
    lacksValues && !active.some(counts) ? drafts.find(({ keys }) => keys.take === "any") : undefined;
  // In FHIR and HL7 a birth date often comes in a message of its own, which a small sample may lack.
  const needsAge =
    !active.some(({ use }) => use === "covariate") && sources.some(({ fields }) => fields.length === 0);
  return [
    ...(needsAge ? [AGE] : []),
    ...drafts.map((draft): VariableDraft => (draft === needed ? { ...draft, use: "covariate" } : draft)),
  ];
}
