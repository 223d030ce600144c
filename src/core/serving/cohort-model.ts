import { variableNamed } from "../../config/derivation.js";
import { levelsOf } from "../../config/sections/variable-schema.js";
import type { InputReader } from "../../model/compatibility.js";
import { ForecastModel } from "../../model/forecast-model.js";
import type { CompactForecast, KeptModel, ModelForecast, PublishedColumn } from "../outputs.js";
import { checkServable, type ServedCohort } from "./servable.js";

/** How many contributions a forecast keeps under `keepInputs: false`. */
const LARGEST_KEPT = 5;

type ExplainedParts = Pick<
  CompactForecast,
  "columns" | "inputs" | "baseline" | "explained" | "contributions"
>;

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

  /** The contributions to a forecast. Call it straight after `predict`, with the same row. */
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

/** The indexes of the `count` largest absolute values, largest first. */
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
