import { didYouMean } from "../config/problem.js";
import { DAY_MS } from "../config/time-units.js";
import { UsageError } from "../errors.js";
import { foldName } from "../formats/names.js";
import { withoutTimeWords } from "./columns/column-names.js";
import { draftRepeat, type RepeatDraft } from "./repeat.js";
import type { CandidateVariable, FeedSurvey, MarkerRole, SourceDraft } from "./survey/survey.js";

/** The prediction task of the draft's cohort: its outcome, its episodes and its follow-up. */
export interface DraftedTask {
  readonly outcome: CandidateVariable | undefined;
  readonly anchor: CandidateVariable | undefined;
  /** Whether each year is an episode, as in records that run for years and have no stays. */
  readonly isYearly: boolean;
  /** The marker that ends the follow-up. */
  readonly until?: CandidateVariable | undefined;
  /** The marker after which the outcome cannot be seen. */
  readonly lost?: CandidateVariable | undefined;
  readonly repeat?: RepeatDraft;
  /** Set only where the outcome is an event. */
  readonly followUp: { readonly from: string; readonly to: string } | undefined;
}

export type CandidateNames = ReadonlyMap<CandidateVariable, string>;

const LISTED_EVENTS = 10;
const MORTALITY = /^mortality$/i;
const READMISSION = /^re-?admi(?:ssion|t|tted)s?$/i;

export const markerOf = (names: CandidateNames, role: MarkerRole): CandidateVariable | undefined =>
  [...names.keys()].find((candidate) => candidate.role === role);

export const isEventOrMarker = ({ isEvent, kind }: CandidateVariable): boolean => isEvent || kind === "time";

function findOutcome(outcome: string, names: CandidateNames, survey: FeedSurvey): CandidateVariable {
  const aliases = ([candidate, name]: [CandidateVariable, string]): string[] => [
    name,
    candidate.code,
    ...candidate.aliases,
    ...candidate.labels.slice(0, 1),
    ...(candidate.kind === "time" ? [withoutTimeWords(candidate.code)] : []),
  ];
  const exact = [...names].find(([candidate, name]) => name === outcome || candidate.code === outcome);
  const alike = [...names].filter((entry) =>
    aliases(entry).some((alias) => foldName(alias) === foldName(outcome)),
  );
  const named = alike.filter(([, name]) => foldName(name) === foldName(outcome));
  if (!exact && alike.length > 1 && named.length !== 1) {
    throw new UsageError(
      `The outcome ${outcome} could be any of ${alike.map(([{ code }]) => code).join(", ")}`,
    );
  }
  const role = READMISSION.test(outcome) ? "admission" : MORTALITY.test(outcome) ? "death" : undefined;
  const found = (exact ?? named[0] ?? alike[0])?.[0] ?? (role && markerOf(names, role));
  if (found) return found;
  const reason = survey.leftOut.get(outcome);
  if (reason) throw new UsageError(`The outcome ${outcome} is among the columns left out as ${reason}`);
  if (READMISSION.test(outcome))
    throw new UsageError(
      "The sample has no admissions. Add a table with one row for each stay, and its times",
    );
  throw new UsageError(
    `The sample has no column or code ${outcome}${didYouMean(outcome, [...names].flatMap(aliases))}`,
  );
}

function draftSingleForecast(
  outcomeName: string | undefined,
  names: CandidateNames,
  survey: FeedSurvey,
  sources: readonly SourceDraft[],
  isOneFile: boolean,
): DraftedTask {
  const outcome = outcomeName === undefined ? undefined : findOutcome(outcomeName, names, survey);
  const spans = survey.spans();
  const admission = markerOf(names, "admission");
  // Admissions anchor the episodes only if most patients have one, since a patient with no anchor has no row.
  const stay = admission && admission.profile.patients.size >= spans.length / 2 ? admission : undefined;
  if (!outcome || !isEventOrMarker(outcome)) {
    const joinsTables = !isOneFile && sources.every(({ fields }) => fields.length > 0);
    return { outcome, anchor: joinsTables ? stay : undefined, isYearly: false, followUp: undefined };
  }
  if (outcome === admission && (markerOf(names, "discharge") || READMISSION.test(outcomeName!))) {
    return {
      outcome,
      anchor: markerOf(names, "discharge") ?? admission,
      isYearly: false,
      followUp: { from: "0h", to: "30d" },
    };
  }
  const anchor = outcome === admission ? undefined : stay;
  const mapsStays = sources.some(({ fields }) => fields.some(([role]) => role === "encounter"));
  const runForYears =
    spans.filter(({ first, last }) => last - first > 365 * DAY_MS).length > spans.length / 2;
  const isYearly = !anchor && !mapsStays && runForYears;
  // Results take a while to come in, so the forecast waits a day. A single wide row has all its values at once.
  const from = isYearly || sources.length > 1 || sources[0]!.format !== "record" ? "24h" : "0h";
  const isOtherDeath = (other: CandidateVariable): boolean =>
    other.role === "death" && other !== outcome && other.isOfStay === true;
  const until = outcome.role === "death" ? [...names.keys()].find(isOtherDeath) : undefined;
  return { outcome, anchor, isYearly, until, followUp: { from, to: isYearly ? "365d" : "30d" } };
}

export function draftPredictionTask(
  {
    outcome: outcomeName,
    repeatMs,
  }: { readonly outcome: string | undefined; readonly repeatMs?: number | undefined },
  names: CandidateNames,
  survey: FeedSurvey,
  sources: readonly SourceDraft[],
  isOneFile: boolean,
): DraftedTask {
  const task = draftSingleForecast(outcomeName, names, survey, sources, isOneFile);
  const { outcome, anchor, followUp } = task;
  const end = markerOf(names, "observation_end");
  const lost = followUp && end !== outcome ? end : undefined;
  if (repeatMs === undefined) return { ...task, lost };
  if (!outcome || !followUp) {
    const events = [...names]
      .filter(([candidate]) => isEventOrMarker(candidate) && candidate.role !== "admission")
      .map(([, name]) => name);
    const hint =
      events.length > 0
        ? `The sample has ${events.slice(0, LISTED_EVENTS).join(", ")}`
        : "The sample has none";
    throw new UsageError(
      `--repeat needs an --outcome that is an event: a column of times, or a code with no value. ${hint}`,
    );
  }
  if (anchor?.role === "discharge")
    throw new UsageError("--repeat forecasts during a stay, and a readmission comes after it. Leave it out");
  const repeat = draftRepeat(repeatMs, survey.spans(), outcome.profile.patients.size);
  const discharge = markerOf(names, "discharge");
  const until = anchor && discharge !== outcome ? discharge : undefined;
  return { ...task, lost, until, repeat, followUp: { from: "0h", to: repeat.horizon } };
}
