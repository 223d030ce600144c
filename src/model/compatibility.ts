import { SprimeError } from "../errors.js";
import { indexOfLevel } from "./file/masked-level.js";
import type { SavedCovariate, SavedModel } from "./saved-model.js";

/** A covariate of the rows that a model is to forecast from. */
export interface OfferedCovariate {
  readonly name: string;
  readonly unit?: string | null | undefined;
  readonly levels?: readonly string[] | null | undefined;
  /** Its place in a row. If left out, it is its place in the list. */
  readonly index?: number;
}

/** What the forecasts are meant to be of. */
export interface OfferedOutcome {
  readonly isEvent: boolean;
  readonly unit?: string | null | undefined;
}

/** Returns a row's covariates as `ForecastModel` takes them. The next call overwrites the array. */
export type InputReader = (row: ArrayLike<number>) => Float64Array;

const isBinary = (levels: readonly string[]): boolean => levels.toSorted().join() === "0,1";

/** A unit that either side does not state cannot be compared, as with a table whose header names none. */
function unitsDiffer(a: string | null | undefined, b: string | null | undefined): boolean {
  const spelling = (unit: string): string =>
    unit.replace(/[µμ]/g, "u").replace(/\s/g, "").replace(/l\b/g, "L");
  return Boolean(a && b) && spelling(a!) !== spelling(b!);
}

/** A table does not tell the numbers 0 and 1 from two levels, so those match a numeric covariate too. */
function mismatchOf(own: SavedCovariate, offered: OfferedCovariate | undefined): string | null {
  if (!offered) return `"${own.name}" is not among the covariates here`;
  if (unitsDiffer(own.unit, offered.unit))
    return `"${own.name}" has the unit ${own.unit} in the model, and ${offered.unit} here`;
  const [saved, given] = [own.levels, offered.levels];
  const agree =
    saved && given
      ? saved.length === given.length && given.every((level) => indexOfLevel(saved, level) >= 0)
      : !(saved ?? given) || isBinary((saved ?? given)!);
  const kindOf = (levels: OfferedCovariate["levels"]): string =>
    levels ? `has the levels ${levels.join(", ")}` : "is a number";
  return agree ? null : `"${own.name}" ${kindOf(saved)} in the model, and ${kindOf(given)} here`;
}

function outcomeMismatch(
  { question, survival }: SavedModel,
  { isEvent, unit }: OfferedOutcome,
): string | null {
  if (question.family === "cox" && !survival) return "it is a Cox model with no horizon, so it gives no risk";
  const forecastsEvent = question.family !== "linear" || question.event !== null;
  if (forecastsEvent && !isEvent) return "it forecasts an event, and the outcome here is a number";
  if (!forecastsEvent && isEvent) return "it forecasts a number, and the outcome here is an event";
  return unitsDiffer(question.unit, unit)
    ? `its outcome has the unit ${question.unit}, and ${unit} here`
    : null;
}

/**
 * Maps an offered level's index, or the number 0 or 1, to the model's input. Null where a number needs no
 * recoding.
 */
function recodingOf({ levels: saved }: SavedCovariate, { levels: given }: OfferedCovariate): number[] | null {
  if (!saved) return given?.map(Number) ?? null;
  return (given ?? ["0", "1"]).map((level) => indexOfLevel(saved, level));
}

/**
 * Matches a model's covariates and levels to those of some rows, by name and in any order. The rows may have further
 * covariates. Throws a `SprimeError` that names each mismatch.
 */
export function checkCompatible(
  model: SavedModel,
  covariates: readonly OfferedCovariate[],
  outcome?: OfferedOutcome,
): InputReader {
  const byName = new Map(
    covariates.map((offered, j) => [offered.name, { ...offered, index: offered.index ?? j }]),
  );
  const mismatches = [
    outcome ? outcomeMismatch(model, outcome) : null,
    ...model.covariates.map((own) => mismatchOf(own, byName.get(own.name))),
  ].filter((mismatch) => mismatch !== null);
  if (mismatches.length > 0)
    throw new SprimeError(`The model was made for other data: ${mismatches.join("; ")}`);

  const indexes = model.covariates.map(({ name }) => byName.get(name)!.index);
  const recodings = model.covariates.map((own) => recodingOf(own, byName.get(own.name)!));
  const inputs = new Float64Array(indexes.length);
  return (row) => {
    for (let c = 0; c < indexes.length; c++) {
      const value = row[indexes[c]!]!;
      const recoding = recodings[c];
      inputs[c] = recoding && !Number.isNaN(value) ? (recoding[value] ?? -1) : value;
    }
    return inputs;
  };
}
