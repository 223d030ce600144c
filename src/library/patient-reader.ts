import { SprimeError } from "../errors.js";
import { foldName } from "../formats/names.js";
import { codeMatcher, readNumbersIn } from "../tables/columns/cells.js";
import { levelFinder } from "../tables/columns/levels.js";
import type { Covariate } from "../tables/covariates.js";
import type { TableDesign } from "../tables/design.js";

/** A patient's own cell: `constructor` is a fair name for a column. */
export function cellOf(row: object, name: string): unknown {
  return Object.hasOwn(row, name) ? (row as Record<string, unknown>)[name] : undefined;
}

/** In a table a bad cell is counted. For one patient there is nowhere to count it, so it is refused. */
function cellReader({
  name,
  kind,
  levels,
  numbers,
  isLog,
  missingCodes,
}: Covariate): (cell: unknown) => number {
  const findLevel = levels && levelFinder(levels);
  const isCode = codeMatcher(missingCodes);
  return (cell) => {
    const { values, unreadable, ambiguous } = readNumbersIn(numbers?.unit ?? null, [cell], undefined);
    const value = values[0]!;
    if (missingCodes.length > 0 && isCode(cell, value)) return Number.NaN;
    if (kind === "categorical") {
      const level = findLevel!(cell);
      if (level === -1) throw new SprimeError(`"${name}" has a level that the table did not have`);
      return level;
    }
    if (unreadable + ambiguous > 0) throw new SprimeError(`"${name}" is neither a finite number nor missing`);
    if (findLevel?.(value) === -1) throw new SprimeError(`"${name}" must be 0 or 1, as it was in the table`);
    if (isLog && value <= 0) throw new SprimeError(`"${name}" must be above zero, as it is on the log scale`);
    return value;
  };
}

/** Reads a new patient as the table's rows were read. Gives each covariate in its own unit, with NaN for a gap. */
export function patientReader({ covariates, parts }: TableDesign): (patient: object) => Float64Array {
  const readers = covariates.map(cellReader);
  const columns = new Set(parts.columns.map(({ name }) => name));
  const byFoldedName = new Map(covariates.map(({ name }) => [foldName(name), name]));
  return (patient) => {
    if (typeof patient !== "object" || patient === null || Array.isArray(patient)) {
      throw new SprimeError("A patient must be one object, with values by column name");
    }
    // Passed over, such a key would turn a measurement into a gap.
    for (const key of Object.keys(patient)) {
      const meant = !columns.has(key) && byFoldedName.get(foldName(key));
      if (meant) throw new SprimeError(`The table had no column "${key}"; did you mean ${meant}?`);
    }
    return Float64Array.from(covariates, ({ name }, j) => readers[j]!(cellOf(patient, name)));
  };
}
