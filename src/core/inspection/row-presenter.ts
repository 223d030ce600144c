import type { Config } from "../../config/schema.js";
import type { CohortConfig } from "../../config/sections/cohort-schema.js";
import { levelsOf } from "../../config/sections/variable-schema.js";
import { Assembler, type Assembly } from "../episodes/assembler.js";
import type { Span } from "../episodes/cutting/cutter.js";
import type { EpisodeRule } from "../episodes/cutting/episode-rule.js";
import type { Exclusion, Row } from "../episodes/episode.js";
import type { Landmarks } from "../episodes/landmarks.js";
import { RowPlan } from "../episodes/row-plan.js";
import { PredictionTask } from "../outcomes/prediction-task.js";

/** Where a row stands at the end of the input, in a cohort that has follow-up. */
export interface InspectedOutcome {
  readonly state: "pending" | "mature" | Exclusion;
  readonly value: number | null;
}

export interface RowContents {
  readonly values: Readonly<Record<string, number | string>>;
  /** By cohort. It is left out where none has follow-up. */
  readonly outcomes?: Readonly<Record<string, InspectedOutcome>>;
}

/** An episode's row in each cohort that is shown. */
export type CohortRows = readonly Row[];

const orNull = (value: number): number | null => (Number.isNaN(value) ? null : value);

/** Presents one cohort's rows by variable name, together with the outcomes of some other cohorts. */
export class RowPresenter {
  readonly assembler: Assembler;
  private readonly tasks: readonly PredictionTask[];
  private readonly assemblers: readonly Assembler[];
  private readonly columns: readonly { name: string; index: number; levels: readonly string[] | undefined }[];

  constructor(config: Config, cutting: EpisodeRule, cohort: CohortConfig, others: readonly CohortConfig[]) {
    const all = [cohort, ...others].map((one) => new PredictionTask(config, one));
    const flags = all.flatMap((task) => task.flags);
    this.tasks = all.filter(
      (one, i) => i === 0 || (one.cohort.followUp && !one.cohort.repeat && !cohort.repeat),
    );
    this.assemblers = this.tasks.map(
      (task, i) => new Assembler(cutting, new RowPlan(config, i === 0 ? { ...task, flags } : task)),
    );
    this.assembler = this.assemblers[0]!;
    this.columns = config.variables.map((variable) => ({
      name: variable.name,
      index: variable.index,
      levels: levelsOf(variable),
    }));
  }

  get hasFollowUp(): boolean {
    return this.tasks.some(({ cohort }) => cohort.followUp);
  }

  rowsOf(assembly: Assembly, span: Span): CohortRows {
    return this.assemblers.map((assembler) => assembler.row(assembly, span));
  }

  episode(rows: CohortRows, time: number, streamTime: number): RowContents {
    const shown = rows[0]!.slice();
    const { closings } = this.tasks[0]!;
    const outcomes = this.tasks.flatMap((task, i): [string, InspectedOutcome][] => {
      const { outcome, outcomeVariable, outcomeInputs, cohort } = task;
      if (!cohort.followUp) return [];
      const values = rows[i]!;
      for (const { name, index } of this.columns)
        if (outcomeInputs.has(name) && !closings.has(name)) shown[index] = values[index]!;
      if (!outcome.isEvent && !closings.has(outcomeVariable.name))
        shown[outcomeVariable.index] = outcome.value({ values, phase: "mature" });
      const phase = task.phaseAt(time, streamTime);
      const state = task.exclusion(values) ?? (phase === "mature" ? phase : "pending");
      return [[cohort.name, { state, value: orNull(outcome.value({ values, phase })) }]];
    });
    const values = this.byName(shown);
    return outcomes.length > 0 ? { values, outcomes: Object.fromEntries(outcomes) } : { values };
  }

  /** Null where the episode has no row at that moment. */
  landmark(landmarks: Landmarks, k: number, streamTime: number): RowContents | null {
    const task = this.tasks[0]!;
    const { outcome, outcomeVariable, cohort } = task;
    const row = landmarks.uncheckedRowAt(k);
    if (!row) return null;
    const { value, exclusion } = landmarks.outcomeAt(k);
    const isMature = task.phaseAt(landmarks.momentOf(k), streamTime) === "mature";
    const state = task.meetsConditions(row) ? (exclusion ?? (isMature ? "mature" : "pending")) : "where";
    const isKnown = isMature || (outcome.isEvent && value === 1);
    const shown = outcome.isEvent ? row : row.with(outcomeVariable.index, value);
    return {
      values: this.byName(shown),
      outcomes: { [cohort.name]: { state, value: isKnown ? orNull(value) : null } },
    };
  }

  private byName(row: Row): Record<string, number | string> {
    const values: Record<string, number | string> = {};
    for (const { name, index, levels } of this.columns) {
      const value = row[index]!;
      if (!Number.isNaN(value)) values[name] = levels?.[value] ?? value;
    }
    return values;
  }
}
