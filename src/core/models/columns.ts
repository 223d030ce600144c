import { TRANSFORMS, type Transform } from "../../config/transform.js";
import { isTally, levelsOf, type Variable } from "../../config/variable-schema.js";
import type { Column, ImputedCell } from "../../estimator/types.js";
import type { Question } from "../outcomes/question.js";
import type { PublishedValue } from "../outputs.js";

const UNKNOWN = asObserved(null);

function asObserved(value: number | string | null): PublishedValue {
  return { value, imputed: false, low: null, high: null, plausible: null, donors: null, method: null };
}

/** A variable's `range` bounds the values that it reads, which a tally of them is not. */
function rangeOf(variable: Variable): readonly [number, number] | undefined {
  return isTally(variable) ? undefined : variable.range;
}

function columnOf(variable: Variable): Column {
  const { forward, floor } = TRANSFORMS[variable.transform];
  const [min, max] = (rangeOf(variable) ?? [Number.NaN, Number.NaN]).map(forward) as [number, number];
  return {
    name: variable.name,
    levels: levelsOf(variable) ?? null,
    min: Number.isNaN(min) ? floor : min,
    max: Number.isNaN(max) ? Infinity : max,
  };
}

/** The way from the variables' units to the scale on which they are modelled, and back. */
export class ModelColumns {
  readonly columns: readonly Column[];
  readonly outcomeTransform: Transform;
  private readonly covariates: readonly Variable[];
  private readonly unknown: Readonly<Record<string, PublishedValue>>;
  private readonly transforms: readonly Transform[];

  constructor({ covariates, outcome, outcomeVariable }: Question) {
    this.covariates = covariates;
    this.columns = covariates.map(columnOf);
    this.unknown = Object.fromEntries(covariates.map(({ name }) => [name, UNKNOWN]));
    this.transforms = covariates.map(({ transform }) => TRANSFORMS[transform]);
    this.outcomeTransform = TRANSFORMS[outcome.isEvent ? "none" : outcomeVariable.transform];
  }

  writeCovariates(row: readonly number[], into: Float64Array, offset: number): void {
    for (let j = 0; j < this.covariates.length; j++) {
      into[offset + j] = this.transforms[j]!.forward(row[this.covariates[j]!.index]!);
    }
  }

  prediction(modelled: number): number | null {
    const prediction = this.outcomeTransform.back(modelled);
    return Number.isFinite(prediction) ? prediction : null;
  }

  /** A copy of one object keeps a fixed shape, where one built key by key turns into a slower dictionary. */
  unknownValues(): Record<string, PublishedValue> {
    return { ...this.unknown };
  }

  publishedValue(row: readonly number[], j: number, cell: ImputedCell | null): PublishedValue {
    const { levels } = this.columns[j]!;
    const observed = row[this.covariates[j]!.index]!;
    if (!Number.isNaN(observed)) return asObserved(levels ? levels[observed]! : observed);
    if (!cell) return UNKNOWN;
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
    const value = this.transforms[j]!.back(modelled);
    const range = rangeOf(this.covariates[j]!);
    // There and back through a transform can round to just outside the range.
    const inRange = range ? Math.min(Math.max(value, range[0]), range[1]) : value;
    return Number.isFinite(inRange) ? inRange : null;
  }
}
