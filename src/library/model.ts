import { Imputer } from "../estimator/imputer.js";
import type { FitSummary, ImputedCell } from "../estimator/types.js";
import { type Covariate, inOwnUnit, type LeftOut } from "../tables/covariates.js";
import { inTableOrder, referencesOf } from "../tables/design.js";
import type { TableFit } from "./fit-design.js";
import { type Patient, patientReader } from "./patient-reader.js";
import { type LoadedModel, predictingModel } from "./predicting-model.js";
import { savedModelOf } from "./table-model.js";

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

export interface Model<Row = Record<string, unknown>> extends Omit<FitSummary, "refit">, LoadedModel<Row> {
  /** The value of the outcome that was taken as the event; null where the outcome is a number. */
  readonly event: string | null;
  /** By categorical covariate, the level with which the others are compared. */
  readonly references: Readonly<Record<string, string>>;
  /** The columns that were not used as covariates, and why. */
  readonly leftOut: readonly LeftOut[];
  /** Each covariate's value, with the gaps filled. */
  impute(patient: Patient<Row>): { [Name in keyof Row]?: ObservedValue | ImputedValue };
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

export function modelOf(fitted: TableFit): Model {
  const { design, summary, snapshot } = fitted;
  const { covariates, leftOut, outcome } = design;
  const imputer = new Imputer(snapshot);
  const saved = savedModelOf(fitted);
  const read = patientReader(
    saved.covariates,
    design.roles.columns.map(({ name }) => name),
  );
  const modelled = (x: Float64Array): Float64Array =>
    x.map((value, j) => (covariates[j]!.isLog ? Math.log(value) : value));
  const ordered = inTableOrder(covariates).map(
    (covariate) => [covariate, covariates.indexOf(covariate)] as const,
  );

  const { refit: _, ...figures } = summary;
  return {
    ...figures,
    ...predictingModel(saved, read),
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
  };
}
