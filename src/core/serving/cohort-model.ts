import type { CohortConfig } from "../../config/cohort-schema.js";
import { variableNamed } from "../../config/derivation.js";
import type { Config } from "../../config/schema.js";
import { isEvent, keepsScale, levelsOf, type Variable } from "../../config/variable-schema.js";
import { checkCompatible, type InputReader } from "../../model/compatibility.js";
import { ForecastModel } from "../../model/forecast-model.js";
import type { SavedModel } from "../../model/saved-model.js";
import type { CompactForecast, KeptModel, ModelForecast, PublishedColumn } from "../outputs.js";

/** How many contributions a forecast keeps under `keepInputs: false`. */
const LARGEST_KEPT = 5;

/** A cohort, with the variables that its rows are indexed by. */
export interface ServedCohort {
  readonly config: Pick<Config, "variables">;
  readonly cohort: CohortConfig;
}

type ExplainedParts = Pick<
  CompactForecast,
  "columns" | "inputs" | "baseline" | "explained" | "contributions"
>;

const unitOf = (variable: Variable): string | undefined => (keepsScale(variable) ? variable.unit : undefined);

/** Throws a `SprimeError` that says why, if the model cannot forecast for the cohort. */
export function checkServable(model: SavedModel, { config, cohort }: ServedCohort): InputReader {
  const named = (name: string): Variable => variableNamed(config.variables, name)!;
  const covariates = cohort.covariates.map(named).map((variable) => {
    const { name, index } = variable;
    return { name, index, unit: unitOf(variable), levels: levelsOf(variable) };
  });
  const outcome = named(cohort.outcome);
  const seeksEvent = cohort.model.family !== "linear" || isEvent(outcome);
  // A linear model of an event is a model of the numbers 0 and 1.
  const isOwnKind = cohort.model.family === "linear" && model.question.family === "linear";
  return checkCompatible(model, covariates, {
    isEvent: isOwnKind ? seeksEvent && model.question.event !== null : seeksEvent,
    unit: unitOf(outcome),
  });
}

/** A saved model that reads a cohort's rows. */
export class CohortModel {
  private readonly model: ForecastModel;
  private readonly readInputs: InputReader;
  private readonly columns: readonly PublishedColumn[];
  private readonly everyColumn: readonly number[];
  private readonly keepsInputs: boolean;

  constructor(
    readonly kept: KeptModel,
    served: ServedCohort,
  ) {
    this.readInputs = checkServable(kept.model, served);
    this.model = new ForecastModel(kept.model);
    this.columns = kept.model.covariates.map(({ name }) => {
      const variable = variableNamed(served.config.variables, name)!;
      return { name, index: variable.index, levels: levelsOf(variable) ?? null };
    });
    this.everyColumn = this.columns.map((_, j) => j);
    this.keepsInputs = served.cohort.keepInputs;
  }

  /** Whether the last row had a value far outside what the model has seen. */
  get sawUnusualInput(): boolean {
    return this.model.isUnusual;
  }

  /** Null where the result is no finite number. */
  predict(row: ArrayLike<number>): ModelForecast | null {
    const value = this.model.forecast(this.readInputs(row));
    return Number.isFinite(value) ? { value, modelVersion: this.kept.version, modelId: this.kept.id } : null;
  }

  /** Call it straight after `predict`, with the same row. */
  explain(row: ArrayLike<number>): ExplainedParts {
    const { columns, keepsInputs } = this;
    const { baseline, contributions } = this.model;
    const explained = keepsInputs ? this.everyColumn : largest(contributions, LARGEST_KEPT);
    return {
      columns,
      inputs: keepsInputs ? columns.map(({ index }) => row[index]!) : null,
      baseline,
      explained,
      // Adding 0 turns -0 into 0, which JSON and Avro then agree on.
      contributions: explained.map((j) => contributions[j]! + 0),
    };
  }
}

/** The indexes of the values of largest size, largest first. */
function largest(values: Float64Array, count: number): number[] {
  const top: number[] = [];
  for (let j = 0; j < values.length; j++) {
    const size = Math.abs(values[j]!);
    let at = top.length;
    for (; at > 0 && size > Math.abs(values[top[at - 1]!]!); at--) if (at < count) top[at] = top[at - 1]!;
    if (at < count) top[at] = j;
  }
  return top;
}
