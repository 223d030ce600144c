import { ATTRITION_REASONS, type AttritionReason } from "../../core/outcomes/attrition.js";
import type { Population } from "../../core/outputs.js";
import type { PopulationStep, ReportPopulation } from "../../report/subject.js";
import { isSmall } from "../../report/withhold.js";
import { FEWEST_SCORED } from "../../validation/types.js";
import type { ShownStatus, ShownUpdate } from "../readings/small-counts.js";

const UNSCORED_REASONS: Readonly<Record<Population["unscored"][number]["reason"], string>> = {
  no_model: "No model served yet when its forecast was due",
  late: "It came late. Only those with no outcome yet get a forecast then, so scoring them would pick the survivors",
  outcome_first: "Its outcome came before a forecast could be made",
};

function fittingSteps(status: ShownStatus, conditions: ReadonlyMap<string, string>): PopulationStep[] {
  const { population, update } = status;
  const { withOutcome, attrition } = update ?? status;
  // The report rounds a total that has a withheld part.
  const all = attrition.reduce((sum, { episodes }) => sum + (episodes ?? FEWEST_SCORED / 2), withOutcome);
  const failed = (words: string): string => `Left out. It fails the condition that ${words}`;
  const leftOut = attrition.flatMap(({ reason, episodes }): PopulationStep[] => {
    if (reason !== "where")
      return [{ words: `Not fitted. ${ATTRITION_REASONS[reason as AttritionReason] ?? reason}`, episodes }];
    if (!population?.conditions.length)
      return [{ words: failed([...conditions.values()].join(", or that ")), episodes }];
    return population.conditions.map((one) => ({
      words: failed(conditions.get(one.variable) ?? one.variable),
      episodes: one.episodes,
    }));
  });
  return [
    {
      words: update ? "In the window at the last refit" : "In the window",
      isTotal: true,
      episodes: all,
      patients: population?.distinctPatients,
    },
    ...leftOut,
    {
      words: update ? "Fitted" : "Ready to be fitted",
      isTotal: true,
      episodes: withOutcome,
      patients: population?.fittedPatients,
    },
  ];
}

function scoringSteps(
  { validation, withOutcome, family }: ShownUpdate,
  population: Population | undefined,
): PopulationStep[] {
  const unscored = population?.unscored ?? [];
  const rest = unscored.reduce(
    (left, { episodes }) => left - episodes,
    withOutcome - (validation?.patients ?? 0),
  );
  const other = !validation
    ? "Too few patients have had both a forecast and an outcome"
    : family === "cox" && population
      ? "Its follow-up has not ended"
      : "It had no forecast in time";
  return [
    ...unscored.map(({ reason, episodes }) => ({
      words: `Not scored. ${UNSCORED_REASONS[reason]}`,
      episodes: reason === "outcome_first" && isSmall(episodes) ? null : episodes,
    })),
    {
      words: rest > 0 ? `Not scored. ${other}` : "Scored though not fitted, such as those lost to follow-up",
      episodes: Math.abs(rest),
    },
    {
      words: "Scored",
      isTotal: true,
      episodes: validation?.patients ?? 0,
      patients: validation?.distinctPatients,
    },
  ];
}

/** Each step from a window's episodes to those fitted and scored. `conditions` has `where` in words, by variable. */
export function populationOf(status: ShownStatus, conditions: ReadonlyMap<string, string>): ReportPopulation {
  const steps = [
    ...fittingSteps(status, conditions),
    ...(status.update ? scoringSteps(status.update, status.population) : []),
  ];
  return {
    conditions: [...conditions.values()],
    steps: steps.filter(({ isTotal, episodes }) => isTotal || episodes !== 0),
  };
}
