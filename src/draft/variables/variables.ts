import { UsageError } from "../../errors.js";
import { BIRTH_DATE } from "../../facts/fact.js";
import { foldName } from "../../formats/names.js";
import type { CandidateVariable, FeedSurvey, SourceDraft } from "../survey/survey.js";
import { type CandidateNames, type DraftedTask, isEventOrMarker, markerOf } from "../task.js";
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

/** The marker of death that excludes a stay from a cohort of readmissions. */
export const deathEndingStay = (
  names: CandidateNames,
  { anchor }: DraftedTask,
): CandidateVariable | undefined => (anchor?.role === "discharge" ? markerOf(names, "death") : undefined);

function settingsOf(
  candidate: CandidateVariable,
  names: CandidateNames,
  task: DraftedTask,
  survey: FeedSurvey,
): VariableSettings | string {
  if (isEventOrMarker(candidate))
    return eventSettings(candidate, task, candidate === deathEndingStay(names, task));
  const isOutcome = candidate === task.outcome;
  const settings = draftSettings(candidate, names.get(candidate)!, survey, isOutcome);
  if (typeof settings === "string") {
    if (!isOutcome) return settings;
    throw new UsageError(
      `The outcome ${names.get(candidate)} must hold numbers or two words, and its values are ${settings}`,
    );
  }
  if (isOutcome) return settings;
  if (isKnownTooLate(candidate, task)) settings.remarks.push("seems to be known only after the forecast");
  return {
    ...settings,
    keys: { ...settings.keys, ...valueTiming(candidate, task, !settings.keys.levels) },
  };
}

/** The variables that the sample suggests. What it leaves out goes into the survey's `leftOut`. */
export function draftVariables(
  names: CandidateNames,
  task: DraftedTask,
  survey: FeedSurvey,
  wantsMarkers: boolean,
): VariableDraft[] {
  const budget = new CovariateBudget(survey.spans().length, task);
  const useOf = (
    candidate: CandidateVariable,
    { keys: { levels } }: VariableSettings,
  ): VariableDraft["use"] => {
    if (candidate === task.outcome) return "outcome";
    if (candidate === task.until || candidate === task.lost) return "marker";
    if (candidate.role === "observation_end") return "comment";
    if (isMarker(candidate))
      return wantsMarkers && candidate.role && candidate === markerOf(names, candidate.role)
        ? "marker"
        : "comment";
    if (isKnownTooLate(candidate, task)) return "comment";
    return budget.takeCovariate(candidate, Array.isArray(levels) ? levels.length : 0)
      ? "covariate"
      : "comment";
  };
  const drafts: VariableDraft[] = [];
  for (const [candidate, name] of names) {
    const { code, kind, aliases } = candidate;
    const settings = settingsOf(candidate, names, task, survey);
    if (typeof settings === "string") {
      survey.leftOut.set(name, settings);
      continue;
    }
    if (name.startsWith("code_") && aliases[0]) settings.remarks.unshift(`source value ${aliases[0]}`);
    const use = useOf(candidate, settings);
    if (use !== "comment" || budget.takeComment())
      drafts.push({ ...settings, name, from: kind === "time" ? undefined : code, use });
    else survey.leftOut.set(name, kind === "code" ? "rare" : "past the limit on variables");
  }
  return [...derived(names, task, survey, drafts), ...drafts, ...trendVariables(names, task, drafts)];
}

/** The variables that are derived from others: the age, and the number of stays in the last year. */
function derived(
  names: CandidateNames,
  task: DraftedTask,
  survey: FeedSurvey,
  drafts: readonly VariableDraft[],
): VariableDraft[] {
  const isFree = (wanted: string): boolean => !drafts.some(({ name }) => foldName(name) === foldName(wanted));
  const found: VariableDraft[] = [];
  if (survey.hasBirthDates && isFree(AGE.name)) found.push(AGE);
  const admission = markerOf(names, "admission");
  if (
    admission &&
    task.followUp &&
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

/** Adds the variables without which a source could not be read, where a small sample did not suggest them. */
export function withRequiredVariables(
  drafts: readonly VariableDraft[],
  sources: readonly SourceDraft[],
): VariableDraft[] {
  const active = drafts.filter(({ use }) => use !== "comment");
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
