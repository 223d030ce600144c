import { SprimeError } from "../errors.js";
import { BIRTH_DATE } from "../facts/fact.js";
import type { OpenOptions } from "../files/entry.js";
import { passedOverNotice } from "../files/folder.js";
import { type FoundFile, findFiles } from "../files/sources/arguments.js";
import { renderDraft } from "./render.js";
import { surveyFiles } from "./samples/survey-files.js";
import { draftSchedule } from "./schedule.js";
import { type CandidateVariable, FeedSurvey, UNDECIDED } from "./survey/survey.js";
import { type CandidateNames, draftPredictionTask, markerOf } from "./task.js";
import { nameSources } from "./topics.js";
import { findEvents } from "./variables/events.js";
import { nameAll } from "./variables/names.js";
import { deathEndingStay, draftVariables, withRequiredVariables } from "./variables/variables.js";

export interface DraftOptions extends Pick<OpenOptions, "onRead" | "onNotice"> {
  readonly outcome: string | undefined;
  /** The time between the forecasts of a repeated cohort. */
  readonly repeatMs?: number | undefined;
  readonly now: number;
}

/**
 * The candidates in the draft's order: columns of times, other columns as they came, then codes with the most
 * patients first. Of two columns of deaths, the fuller comes first if death is the outcome. Otherwise the one
 * in the table of stays does, since it says who left alive.
 */
function inOrder(survey: FeedSurvey, outcome: string | undefined): CandidateVariable[] {
  const all = [...survey.candidates.values()].filter(
    ({ code }) => code !== "__proto__" && code !== BIRTH_DATE,
  );
  const byCount = (a: CandidateVariable, b: CandidateVariable): number =>
    b.profile.patients.size - a.profile.patients.size || b.profile.count - a.profile.count;
  const ownStayFirst = (a: CandidateVariable, b: CandidateVariable): number =>
    /^(?:death|mortality)$/i.test(outcome ?? "")
      ? 0
      : Number(b.isOfStay === true) - Number(a.isOfStay === true);
  const ofKind = (...kinds: CandidateVariable["kind"][]): CandidateVariable[] =>
    all.filter(({ kind }) => kinds.includes(kind));
  return [
    ...ofKind("time").sort((a, b) => ownStayFirst(a, b) || byCount(a, b)),
    ...ofKind("person", "column"),
    ...ofKind("code").sort(byCount),
  ];
}

function outcomeAdvice(names: CandidateNames): string {
  const events = [
    markerOf(names, "discharge") && markerOf(names, "admission") && "readmission",
    markerOf(names, "death") && "death",
  ].filter(Boolean);
  const hint =
    events.length > 0 ? `. With --outcome ${events.join(" or --outcome ")}, the draft has a follow-up` : "";
  return `Name the outcome in the draft, or give --outcome${hint}`;
}

export const filesToDraft = (args: readonly string[], onNotice?: (notice: string) => void): FoundFile[] =>
  findFiles(args, (paths) => onNotice?.(passedOverNotice(paths, "no data")));

/** A commented configuration that suits the sample files. It holds no patient's identifier. */
export async function draftConfig(files: readonly FoundFile[], options: DraftOptions): Promise<string> {
  const { onNotice } = options;
  const survey = new FeedSurvey();
  const sources = nameSources(await surveyFiles(files, survey, options), onNotice);
  findEvents(survey.candidates.values());
  const names = nameAll(inOrder(survey, options.outcome));
  const isOneFile = files.length === 1;
  const task = draftPredictionTask(options, names, survey, sources, isOneFile);
  const wantsMarkers = !isOneFile || task.followUp !== undefined;
  const variables = withRequiredVariables(draftVariables(names, task, survey, wantsMarkers), sources);
  const covariates = variables.filter(({ use }) => use === "covariate");
  if (covariates.length === 0) {
    throw new SprimeError("The sample has no numeric or categorical column or code to serve as a covariate");
  }
  if (sources.some(({ dateOrder }) => dateOrder === UNDECIDED)) {
    onNotice?.(
      "The sample's dates are ambiguous: the day or the month may come first. Set dateOrder in the draft",
    );
  }
  if (covariates.some(({ name }) => /^code_\d/.test(name))) {
    onNotice?.(
      "Some codes have no name. Add a table of codes and labels to the files, such as OMOP's CONCEPT",
    );
  }
  if (!task.outcome) onNotice?.(outcomeAdvice(names));
  const schedule = draftSchedule(survey.spans(), covariates.length, options.now);
  const nameOf = (candidate: CandidateVariable | undefined): string | undefined =>
    candidate && names.get(candidate);
  const cohort = {
    ...task,
    anchor: nameOf(task.anchor),
    until: nameOf(task.until),
    lost: nameOf(task.lost),
    death: nameOf(deathEndingStay(names, task)),
  };
  return renderDraft({ survey, sources, variables, cohort, schedule });
}
