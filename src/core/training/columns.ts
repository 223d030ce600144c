import { keepsScale, levelsOf, type Variable } from "../../config/sections/variable-schema.js";
import type { Column, ImputedCell } from "../../estimator/types.js";
import { TRANSFORMS, type Transform } from "../../model/transforms.js";
import type { PredictionTask } from "../outcomes/prediction-task.js";
import type { PublishedColumn, PublishedValue } from "../outputs.js";

/**
 * The bounds of a variable's value in a row. `range` bounds single measurements, so it does not apply to a
 * count, a sum or a trend.
 */
function rangeOf(variable: Variable): readonly [number, number] | undefined {
  return keepsScale(variable) ? variable.range : undefined;
}

function columnOf(variable: Variable): Column {
  const { forward, floor } = TRANSFORMS[variable.transform];
  const [min, max] = (rangeOf(variable) ?? [Number.NaN, Number.NaN]).map(forward) as [number, number];
  return {
    name: variable.name,
    levels: levelsOf(variable) ?? null,
    transform: variable.transform,
    min: Number.isNaN(min) ? floor : min,
    max: Number.isNaN(max) ? Infinity : max,
  };
}

/** Converts values from the variables' units to the scale on which they are modelled, and back. */
export class ModelColumns {
  readonly columns: readonly Column[];
  readonly outcomeTransform: Transform;
  readonly published: readonly PublishedColumn[];
  private readonly indexes: Int32Array;
  /** Each covariate's transform; null for `none`. */
  private readonly transforms: readonly (Transform | null)[];
  private readonly ranges: readonly (readonly [number, number] | undefined)[];
  private readonly scratch: Float64Array[] = [];

  constructor({ covariates, covariateIndexes, outcome, outcomeVariable }: PredictionTask) {
    this.indexes = covariateIndexes;
    this.columns = covariates.map(columnOf);
    this.published = this.columns.map(({ name, levels }, j) => ({
      name,
      index: covariateIndexes[j]!,
      levels,
    }));
    this.transforms = covariates.map(({ transform }) =>
      transform === "none" ? null : TRANSFORMS[transform],
    );
    this.ranges = covariates.map(rangeOf);
    this.outcomeTransform = TRANSFORMS[outcome.isEvent ? "none" : outcomeVariable.transform];
  }

  writeCovariates(row: readonly number[], into: Float64Array, offset: number): void {
    const { indexes, transforms } = this;
    for (let j = 0; j < indexes.length; j++) {
      const value = row[indexes[j]!]!;
      const transform = transforms[j];
      into[offset + j] = transform ? transform.forward(value) : value;
    }
  }

  /** A row's covariates on the modelled scale, in an array that the next call with this `slot` overwrites. */
  modelled(row: readonly number[], slot: number): Float64Array {
    this.scratch[slot] ??= new Float64Array(this.indexes.length);
    this.writeCovariates(row, this.scratch[slot], 0);
    return this.scratch[slot];
  }

  prediction(modelled: number): number | null {
    const prediction = this.outcomeTransform.back(modelled);
    return Number.isFinite(prediction) ? prediction : null;
  }

  filledValue(j: number, cell: ImputedCell): PublishedValue {
    const { levels } = this.columns[j]!;
    return {
      value: levels ? levels[cell.value]! : this.inUnits(j, cell.value),
      imputed: true,
      low: levels ? null : this.inUnits(j, cell.low),
      high: levels ? null : this.inUnits(j, cell.high),
      plausible: cell.plausible?.map((level) => levels![level]!) ?? null,
      donors: cell.donors,
      method: cell.method,
    };
  }

  private inUnits(j: number, modelled: number): number | null {
    const transform = this.transforms[j];
    const value = transform ? transform.back(modelled) : modelled;
    const range = this.ranges[j];
    // There and back through a transform can round to just outside the range.
    const inRange = range ? Math.min(Math.max(value, range[0]), range[1]) : value;
    return Number.isFinite(inRange) ? inRange : null;
  }
}
