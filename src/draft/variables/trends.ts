import { LIMITS } from "../../limits.js";
import type { CandidateNames, DraftedTask } from "../task.js";
import type { VariableDraft } from "./settings.js";

const MOST_TRENDS = 8;
const TAKES = ["mean", "slope"];
/** A slope needs at least this many values in its period, on average. */
const FEWEST_VALUES = 3;

/** For a repeated cohort: the recent mean and slope of the numbers that are measured most often. */
export function trendVariables(
  names: CandidateNames,
  { repeat, followUp }: DraftedTask,
  drafts: readonly VariableDraft[],
): VariableDraft[] {
  if (!repeat || !followUp) return [];
  const counts = new Map([...names].map(([{ profile }, name]) => [name, profile.count]));
  const room = Math.floor((LIMITS.variables - drafts.length - 3) / TAKES.length);
  return drafts
    .filter(({ use, keys, isBinary }) => use === "covariate" && !keys.levels && !keys.take && !isBinary)
    .filter(({ name }) => counts.get(name)! >= FEWEST_VALUES * repeat.periods)
    .filter(({ name }) => !drafts.some((other) => other.name.startsWith(`${name}_recent`)))
    .sort((a, b) => counts.get(b.name)! - counts.get(a.name)!)
    .slice(0, Math.max(0, Math.min(MOST_TRENDS, room)))
    .map((draft) => ({
      ...draft,
      name: `${draft.name}_recent`,
      keys: { ...draft.keys, take: TAKES, recent: followUp.to },
      remarks: [],
    }));
}
