import { UsageError } from "../errors.js";
import { Imputer } from "../estimator/imputer.js";
import type { FitSummary, ImputedCell } from "../estimator/types.js";
import { type Covariate, inOwnUnit, type LeftOut } from "../tables/covariates.js";
import { inTableOrder, referencesOf } from "../tables/design.js";
import type { TableFit } from "./fit-design.js";
import { patientReader } from "./patient-reader.js";

export interface ObservedValue {
  readonly value: number | string;
  readonly imputed: false;
}

export interface ImputedValue {
  readonly value: number | string;
  readonly imputed: true;
  /** The 90% interval; null for a level. */
  readonly low: number | null;
  readonly high: number | null;
  /** For a level, the likeliest ones that together hold 90%. */
  readonly plausible: readonly string[] | null;
  /** The effective number of donors. */
  readonly donors: number;
  /** `linear` where there was no donor. */
  readonly method: "kernel" | "linear";
}

/** Any of the table's columns may be left out. */
export type Patient<Row> = { readonly [Name in keyof Row]?: unknown };

export interface Model<Row = Record<string, unknown>> extends Omit<FitSummary, "refit"> {
  /** The value of the outcome that was taken as the event; null where the outcome is a number. */
  readonly event: string | null;
  /** By categorical covariate, the level with which the others are compared. */
  readonly references: Readonly<Record<string, string>>;
  /** The columns that are no covariates, and why. */
  readonly leftOut: readonly LeftOut[];
  /** Each covariate's value, with the gaps filled. */
  impute(patient: Patient<Row>): { [Name in keyof Row]?: ObservedValue | ImputedValue };
  /** With the gaps filled: the expected outcome, the probability of the event, or for Cox its risk by `horizon`. */
  predict(patient: Patient<Row>): number;
}

function shown(covariate: Covariate, given: number, cell: ImputedCell | null): ObservedValue | ImputedValue {
  const { kind, levels } = covariate;
  if (!cell) return { value: kind === "categorical" ? levels![given]! : given, imputed: false };
  const source = { imputed: true, donors: cell.donors, method: cell.method } as const;
  if (kind === "categorical") {
    const plausible = cell.plausible!.map((level) => levels![level]!);
    return { value: levels![cell.value]!, low: null, high: null, plausible, ...source };
  }
  const ends =
    kind === "binary" ? [Math.min(...cell.plausible!), Math.max(...cell.plausible!)] : [cell.low, cell.high];
  const [value, low, high] = [cell.value, ...ends].map((modelled) => inOwnUnit(covariate, modelled));
  return { value: value!, low: low!, high: high!, plausible: null, ...source };
}

export function modelOf({ design, options, summary, snapshot }: TableFit): Model {
  const { covariates, leftOut, outcome } = design;
  const imputer = new Imputer(snapshot);

  const read = patientReader(design);
  const modelled = (x: Float64Array): Float64Array =>
    x.map((value, j) => (covariates[j]!.isLog ? Math.log(value) : value));
  const ordered = inTableOrder(covariates).map(
    (covariate) => [covariate, covariates.indexOf(covariate)] as const,
  );

  const { refit: _, ...figures } = summary;
  return {
    ...figures,
    event: outcome.event?.value ?? null,
    references: referencesOf(design),
    leftOut,
    impute(patient): Record<string, ObservedValue | ImputedValue> {
      const x = read(patient);
      const { cells } = imputer.impute(modelled(x));
      return Object.fromEntries(
        ordered.map(([covariate, j]) => [covariate.name, shown(covariate, x[j]!, cells[j]!)]),
      );
    },
    predict(patient): number {
      if (options.family === "cox" && options.horizon === undefined)
        throw new UsageError("horizon: a Cox model predicts the risk by a given time, so fit it with one");
      return inOwnUnit(outcome, imputer.impute(modelled(read(patient))).prediction);
    },
  };
}
