import { LIMITS } from "../../limits.js";
import type { DraftedQuestion } from "../question.js";
import type { Sampled } from "../survey/survey.js";

/** A laboratory has hundreds of tests, most of them ordered for a handful of patients. */
const MOST_CODES = 50;
const MOST_EVENTS = 10;
const MOST_SPARES = 100;
/** The markers, the outcome, the age and the count of stays. */
const ALWAYS_DRAFTED = 6;
/** An event says less than a number does, so with one as the outcome a small sample bears fewer codes and levels. */
const FOR_EVENTS = { fewestCodes: 20, patientsACode: 5, fewestLevels: 3, patientsALevel: 20 };

/** How many covariates a draft has room for. Those that ask first get it. */
export class CovariateBudget {
  private readonly room: Record<"all" | "code" | "event" | "spare", number>;
  private readonly mostLevels: number;

  constructor(
    private readonly patients: number,
    { followUp }: DraftedQuestion,
  ) {
    const { fewestCodes, patientsACode, fewestLevels, patientsALevel } = FOR_EVENTS;
    const bearable = followUp ? Math.max(Math.floor(patients / patientsACode), fewestCodes) : Infinity;
    const all = LIMITS.variables - ALWAYS_DRAFTED;
    this.room = { all, code: Math.min(bearable, MOST_CODES), event: MOST_EVENTS, spare: MOST_SPARES };
    this.mostLevels = followUp ? Math.max(patients / patientsALevel, fewestLevels) : Infinity;
  }

  takeCovariate(sampled: Sampled, levels: number): boolean {
    const { room } = this;
    if (levels > this.mostLevels || (sampled.isEvent && !this.tellsApart(sampled))) return false;
    return (sampled.kind !== "code" || room[sampled.isEvent ? "event" : "code"]-- > 0) && room.all-- > 0;
  }

  takeSpare(): boolean {
    return this.room.spare-- > 0;
  }

  /** What nearly everyone has had, or hardly anyone, tells nobody apart. Nor does a kind of visit. */
  private tellsApart({ profile, code }: Sampled): boolean {
    const having = profile.patients.size;
    return (
      having >= Math.max(2, this.patients / 20) &&
      having <= 0.9 * this.patients &&
      !code.startsWith("Encounter")
    );
  }
}
