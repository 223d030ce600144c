import { SprimeError } from "../errors.js";
import { foldName } from "../formats/names.js";
import type { SavedCovariate } from "../model/saved-model.js";
import { TRANSFORMS } from "../model/transforms.js";
import { codeMatcher, readNumbersIn } from "../tables/columns/cells.js";
import { savedLevelFinder } from "../tables/scoring/saved-levels.js";

/** One patient's values by column name. Any column may be left out. */
export type Patient<Row> = { readonly [Name in keyof Row]?: unknown };

/** Gives a patient's covariates in their own units, with a level as its index and a gap as NaN. */
export type PatientReader = (patient: object) => Float64Array;

const DOMAINS = {
  none: "a finite number",
  log: "above zero, as it is on the log scale",
  log1p: "above -1, as its transform is log1p",
  sqrt: "zero or more, as its transform is sqrt",
};

/** Reads own properties only, since `constructor` is a fair name for a column. */
export function cellOf(row: object, name: string): unknown {
  return Object.hasOwn(row, name) ? (row as Record<string, unknown>)[name] : undefined;
}

/**
 * Returns a reader that throws on a bad cell. A table's bad cells are counted, but for one patient there is
 * nowhere to report a count.
 */
function cellReader({ name, unit, levels, transform, missing }: SavedCovariate): (cell: unknown) => number {
  const findLevel = levels && savedLevelFinder(levels);
  const isBinary = levels?.join() === "0,1";
  const isCode = codeMatcher(missing);
  return (cell) => {
    const { values, unreadable, ambiguous } = readNumbersIn(unit, [cell], undefined);
    const value = values[0]!;
    if (missing.length > 0 && isCode(cell, value)) return Number.NaN;
    if (findLevel && !isBinary) {
      const level = findLevel(cell, value);
      if (level === -1) throw new SprimeError(`"${name}" has a level that the table did not have`);
      return level;
    }
    if (unreadable + ambiguous > 0) throw new SprimeError(`"${name}" is neither a finite number nor missing`);
    if (findLevel?.(value, value) === -1)
      throw new SprimeError(`"${name}" must be 0 or 1, as it was in the table`);
    if (!Number.isNaN(value) && !Number.isFinite(TRANSFORMS[transform].forward(value)))
      throw new SprimeError(`"${name}" must be ${DOMAINS[transform]}`);
    return value;
  };
}

/** Reads a new patient as the table's rows were read. `otherColumns` are names that the table is known to have. */
export function patientReader(
  covariates: readonly SavedCovariate[],
  otherColumns: readonly string[],
): PatientReader {
  const readers = covariates.map(cellReader);
  const columns = new Set([...covariates.map(({ name }) => name), ...otherColumns]);
  const byFoldedName = new Map(covariates.map(({ name }) => [foldName(name), name]));
  return (patient) => {
    if (typeof patient !== "object" || patient === null || Array.isArray(patient)) {
      throw new SprimeError("A patient must be one object, with values by column name");
    }
    // If a misspelt key were ignored, its measurement would silently become a gap.
    for (const key of Object.keys(patient)) {
      const meant = !columns.has(key) && byFoldedName.get(foldName(key));
      if (meant) throw new SprimeError(`The table had no column "${key}"; did you mean ${meant}?`);
    }
    return Float64Array.from(covariates, ({ name }, j) => readers[j]!(cellOf(patient, name)));
  };
}
