import { followedInputs, variableNamed } from "../../config/derivation.js";
import type { Config } from "../../config/schema.js";
import type { CohortConfig } from "../../config/sections/cohort-schema.js";
import { isEvent, levelsOf, type Variable } from "../../config/sections/variable-schema.js";
import { levelKey } from "../../config/variable-key.js";
import { keyOf } from "../../facts/key.js";
import { Digest } from "../episodes/digest.js";
import type { Exclusion, Phase, Row } from "../episodes/episode.js";
import type { RowOptions } from "../episodes/row-plan.js";
import { closedVariables, outcomeInputsOf } from "./closing.js";
import { FollowUp } from "./follow-up.js";
import { type DigestedRow, OutcomeInRow } from "./outcome.js";

/** A cohort's prediction task: its population, its covariates and its outcome. */
export class PredictionTask implements RowOptions {
  readonly covariates: readonly Variable[];
  /**
   * The covariates' indexes in a row. A typed array is faster to read for every row than the variables are.
   */
  readonly covariateIndexes: Int32Array;
  readonly outcomeVariable: Variable;
  readonly subgroups: readonly Variable[];
  readonly outcome: FollowUp | OutcomeInRow;
  readonly close: number | null;
  readonly every: number | null;
  readonly closings: RowOptions["closings"];
  readonly outcomeInputs: RowOptions["outcomeInputs"];
  readonly landmarkRules: RowOptions["landmarkRules"];
  readonly endings: readonly string[];
  /** The variables from a source that can give the outcome or end the follow-up. */
  readonly followedInputs: readonly Variable[];
  readonly flags: readonly string[];
  readonly probes: RowOptions["probes"];
  private readonly conditions: readonly ((values: readonly number[]) => boolean)[];
  /** A hash of the settings. It enters every digest, so that an episode counts as changed when the model's settings do. */
  readonly settings: number;

  constructor(
    config: Config,
    readonly cohort: CohortConfig,
  ) {
    const { variables } = config;
    const firstSlot = variables.length;
    const named = (name: string): Variable => variableNamed(variables, name)!;
    const { followUp, model, where, repeat } = cohort;
    const isLogistic = model.family === "logistic";
    this.covariates = cohort.covariates.map(named);
    this.covariateIndexes = Int32Array.from(this.covariates, ({ index }) => index);
    this.outcomeVariable = named(cohort.outcome);
    this.subgroups = cohort.validateBy.map(named);
    this.outcome = followUp
      ? new FollowUp(variables, cohort, firstSlot)
      : new OutcomeInRow(this.outcomeVariable, isLogistic || isEvent(this.outcomeVariable), firstSlot);
    this.probes = this.outcome.probes;
    const outcomeFlag = isLogistic && !followUp ? [cohort.outcome] : [];
    this.flags = [...cohort.covariates, ...Object.keys(where), ...cohort.validateBy, ...outcomeFlag];
    this.every = repeat?.every ?? null;
    this.close = repeat?.for ?? followUp?.from ?? null;
    this.closings = new Map(
      closedVariables(config, cohort).map(({ name }) => [name, repeat ? 0 : this.close!]),
    );
    this.outcomeInputs = outcomeInputsOf(variables, cohort);
    const { outcome } = this;
    this.landmarkRules = outcome instanceof FollowUp ? { followUp: outcome, task: this } : null;
    this.endings = followUp ? [...followUp.until, ...followUp.lost] : [];
    this.followedInputs = followedInputs(variables, cohort);
    this.conditions = Object.entries(where).map(([name, condition]) => conditionOn(named(name), condition));
    this.settings = new Digest().text(JSON.stringify(this.settingsInUse())).value();
  }

  /** The index of the first condition of `where` that the row fails, or -1. */
  failedCondition(values: Row): number {
    return this.conditions.findIndex((holds) => !holds(values));
  }

  meetsConditions(values: Row): boolean {
    for (const holds of this.conditions) if (!holds(values)) return false;
    return true;
  }

  exclusion(values: Row): Exclusion | null {
    return this.meetsConditions(values) ? this.outcome.exclusion(values) : "where";
  }

  phaseAt(time: number, streamTime: number): Phase {
    const { phases } = this.outcome;
    let at = phases.length - 1;
    while (at > 0 && !(time + phases[at]![0] <= streamTime)) at--;
    return phases[at]![1];
  }

  /** The stream time at which the row next changes its phase. */
  nextPhaseAt({ time, phase }: { time: number; phase: Phase }): number {
    const { phases } = this.outcome;
    return time + (phases[phases.findIndex(([, one]) => one === phase) + 1]?.[0] ?? Infinity);
  }

  digestOf(
    episode: DigestedRow & { patient: string; encounter: string | null; time: number },
    values = episode.values,
  ): number {
    const { patient, encounter, time, phase, forecast } = episode;
    const digest = new Digest().number(this.settings).text(keyOf(patient, encounter)).number(time);
    this.outcome.digest(digest, { values, phase, forecast });
    return digest.numbers(values, this.covariateIndexes).value();
  }

  /**
   * The settings that go into the `settings` hash. One that an earlier format lacked is included only where
   * it is used, so that an upgrade republishes nothing.
   */
  private settingsInUse(): unknown[] {
    const { model, followUp, repeat } = this.cohort;
    const { family, keep, indicators, horizon: _, ...first } = model;
    const variables = [this.outcomeVariable, ...this.covariates];
    const modelled = variables.map(({ name, transform, levels, range }) => [name, transform, levels, range]);
    const isPlain = family === "linear" && keep.length === 0 && !indicators && !followUp;
    if (isPlain) return [modelled, first];
    const lost = followUp?.lost.length ? followUp.lost : undefined;
    return [modelled, model, followUp && { ...followUp, lost }, ...(repeat ? [repeat] : [])];
  }
}

function conditionOn(
  variable: Variable,
  { min = -Infinity, max = Infinity, in: listed }: CohortConfig["where"][string],
): (values: readonly number[]) => boolean {
  const { index } = variable;
  const levels = levelsOf(variable)?.map(levelKey);
  const kept = listed?.map((value) => levels?.indexOf(levelKey(value)) ?? Number(value));
  return (values) =>
    values[index]! >= min && values[index]! <= max && (kept?.includes(values[index]!) ?? true);
}
