import type { CohortConfig } from "../../config/cohort-schema.js";
import type { Config } from "../../config/schema.js";
import { TRANSFORMS, type Transform } from "../../config/transform.js";
import { levelKey } from "../../config/variable-key.js";
import type { Variable } from "../../config/variable-schema.js";
import type { Column, ImputedCell } from "../../estimator/types.js";
import { keyOf } from "../../facts/key.js";
import type { PublishedValue } from "../outputs.js";
import type { AssembledRow } from "./assemble.js";
import { Digest } from "./digest.js";
import type { Row } from "./row.js";

const UNKNOWN = asObserved(null);

function asObserved(value: number | string | null): PublishedValue {
  return { value, imputed: false, low: null, high: null, plausible: null, donors: null, method: null };
}

function columnOf({ name, levels, range, transform }: Variable): Column {
  const { forward, floor } = TRANSFORMS[transform];
  const [min, max] = (range ?? [Number.NaN, Number.NaN]).map(forward) as [number, number];
  return {
    name,
    levels: levels ?? null,
    min: Number.isNaN(min) ? floor : min,
    max: Number.isNaN(max) ? Infinity : max,
  };
}

/** What a cohort takes from a row, and the way from the variables' units to the modelled scale and back. */
export class Design {
  readonly covariates: readonly Variable[];
  readonly outcome: Variable;
  readonly columns: readonly Column[];
  private readonly unknown: Readonly<Record<string, PublishedValue>>;
  private readonly transforms: readonly Transform[];
  private readonly conditions: readonly ((values: readonly number[]) => boolean)[];
  /** Enters every digest, so that a row counts as changed when the model's settings do. */
  private readonly settings: number;

  constructor(
    config: Config,
    readonly cohort: CohortConfig,
  ) {
    const named = (name: string): Variable => config.variables.find((variable) => variable.name === name)!;
    this.covariates = cohort.covariates.map(named);
    this.outcome = named(cohort.outcome);
    this.columns = this.covariates.map(columnOf);
    this.unknown = Object.fromEntries(this.covariates.map(({ name }) => [name, UNKNOWN]));
    this.transforms = this.covariates.map(({ transform }) => TRANSFORMS[transform]);
    this.conditions = Object.entries(cohort.where).map(
      ([name, { min = -Infinity, max = Infinity, in: listed }]) => {
        const { index, levels } = named(name);
        const kept = listed?.map((value) => levels?.map(levelKey).indexOf(levelKey(value)) ?? Number(value));
        return (values) =>
          values[index]! >= min && values[index]! <= max && (kept?.includes(values[index]!) ?? true);
      },
    );
    const modelled = [this.outcome, ...this.covariates].map((v) => [v.name, v.transform, v.levels, v.range]);
    this.settings = new Digest().text(JSON.stringify([modelled, cohort.model])).value();
  }

  row(patient: string, { group, encounter, time, values }: AssembledRow): Row {
    const id = keyOf(patient, encounter);
    const digest = new Digest()
      .number(this.settings)
      .text(id)
      .number(time)
      .number(values[this.outcome.index]!);
    for (const { index } of this.covariates) digest.number(values[index]!);
    const included = this.conditions.every((holds) => holds(values));
    return { id, patient, group, encounter, time, values, digest: digest.value(), included, published: null };
  }

  writeCovariates(row: Row, into: Float64Array, offset: number): void {
    for (let j = 0; j < this.covariates.length; j++) {
      into[offset + j] = this.transforms[j]!.forward(row.values[this.covariates[j]!.index]!);
    }
  }

  modelledOutcome(row: Row): number {
    return TRANSFORMS[this.outcome.transform].forward(row.values[this.outcome.index]!);
  }

  prediction(modelled: number): number | null {
    const prediction = TRANSFORMS[this.outcome.transform].back(modelled);
    return Number.isFinite(prediction) ? prediction : null;
  }

  /** A copy of one object keeps a fixed shape, where one built key by key turns into a slower dictionary. */
  unknownValues(): Record<string, PublishedValue> {
    return { ...this.unknown };
  }

  publishedValue(row: Row, j: number, cell: ImputedCell | null): PublishedValue {
    const { index, levels } = this.covariates[j]!;
    const observed = row.values[index]!;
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
    const range = this.covariates[j]!.range;
    // There and back through a transform can round to just outside the range.
    const inRange = range ? Math.min(Math.max(value, range[0]), range[1]) : value;
    return Number.isFinite(inRange) ? inRange : null;
  }
}
