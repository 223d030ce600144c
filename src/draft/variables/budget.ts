import { LIMITS } from "../../limits.js";
import type { CandidateVariable } from "../survey/survey.js";
import type { DraftedTask } from "../task.js";

/** The limit on drafted codes. A laboratory has hundreds of tests, most of them ordered for a handful of patients. */
const MOST_CODES = 50;
const MOST_EVENTS = 10;
const MOST_COMMENTED = 100;
/** The room that is reserved for the markers, the outcome, the age and the count of stays. */
const ALWAYS_DRAFTED = 6;
/** A model of an event needs more patients for each covariate, so a small sample then gets fewer codes and levels. */
const FOR_EVENTS = { fewestCodes: 20, patientsACode: 5, fewestLevels: 3, patientsALevel: 20 };

/** Counts how many more covariates a draft has room for. Room is given first come, first served. */
export class CovariateBudget {
  private readonly room: Record<"all" | "code" | "event" | "comment", number>;
  private readonly mostLevels: number;

  constructor(
    private readonly patients: number,
    { followUp }: DraftedTask,
  ) {
    const { fewestCodes, patientsACode, fewestLevels, patientsALevel } = FOR_EVENTS;
    const affordable = followUp ? Math.max(Math.floor(patients / patientsACode), fewestCodes) : Infinity;
    const all = LIMITS.variables - ALWAYS_DRAFTED;
    this.room = { all, code: Math.min(affordable, MOST_CODES), event: MOST_EVENTS, comment: MOST_COMMENTED };
    this.mostLevels = followUp ? Math.max(patients / patientsALevel, fewestLevels) : Infinity;
  }

  takeCovariate(candidate: CandidateVariable, levels: number): boolean {
    const { room } = this;
    if (levels > this.mostLevels || (candidate.isEvent && !this.isInformative(candidate))) return false;
    return (candidate.kind !== "code" || room[candidate.isEvent ? "event" : "code"]-- > 0) && room.all-- > 0;
  }

  takeComment(): boolean {
    return this.room.comment-- > 0;
  }

  /**
   * Whether an event is worth a covariate: it is not a kind of visit, and neither nearly all patients nor
   * hardly any have had it.
   */
  private isInformative({ profile, code }: CandidateVariable): boolean {
    const having = profile.patients.size;
    return (
      having >= Math.max(2, this.patients / 20) &&
      having <= 0.9 * this.patients &&
      !code.startsWith("Encounter")
    );
  }
}
