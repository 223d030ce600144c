import { maskedLevel } from "../model/file/masked-level.js";
import { saveModel } from "../model/file/save.js";
import type { SavedModel } from "../model/saved-model.js";
import type { Covariate } from "../tables/covariates.js";
import type { TableFit } from "./fit-design.js";

/** A level is masked if fewer patients than this have it. */
const FEWEST_PATIENTS_NAMED = 3;
/** A name as short as `3b` or `++` identifies nobody. */
const LONGEST_HARMLESS_NAME = 3;

function levelsToSave({ levels, values }: Covariate, patients: readonly string[]): string[] | null {
  if (!levels) return null;
  const holders = levels.map(() => new Set<string>());
  for (let row = 0; row < values.length; row++) {
    const own = holders[values[row]!];
    if (own && own.size < FEWEST_PATIENTS_NAMED) own.add(patients[row]!);
  }
  return levels.map((level, k) =>
    holders[k]!.size < FEWEST_PATIENTS_NAMED && level.length > LONGEST_HARMLESS_NAME
      ? maskedLevel(level)
      : level,
  );
}

/** The saved model of a table's fit. */
export function savedModelOf({ design, options, summary, terms, model }: TableFit): SavedModel {
  const { outcome, covariates, roles, ids, patients, repeats } = design;
  const missing = [roles.outcome, roles.time].flatMap((column) => {
    const codes = column && roles.missing.get(column);
    return codes?.length ? [[column!.name, codes]] : [];
  });
  const question = {
    outcome: outcome.name,
    unit: outcome.numbers ? roles.outcome.unit : null,
    transform: outcome.isLog ? "log" : "none",
    event: outcome.event?.value ?? null,
    competing: outcome.event?.competing ?? null,
    time: outcome.time?.name ?? null,
    horizon: options.horizon ?? null,
    idColumn: roles.id?.name ?? null,
    settings: missing.length > 0 ? { missing: Object.fromEntries(missing) } : {},
  } as const;
  const described = covariates.map(({ name, unit, isLog, missingCodes }) => {
    return { name, unit, transform: isLog ? "log" : "none", missing: missingCodes } as const;
  });
  const { withOutcome, events } = summary;
  const masked = model.covariates.map((learnt, c) => ({
    ...learnt,
    levels: levelsToSave(covariates[c]!, patients),
  }));
  const coefficients = summary.coefficients.filter((_, k) => {
    const { covariate, level } = terms[k]!;
    return level === null || masked[covariates.indexOf(covariate)]!.levels!.includes(level);
  });
  return saveModel(
    { ...model, covariates: masked },
    {
      question,
      covariates: described,
      counts: { patients: ids.length - repeats, rows: ids.length, withOutcome, events },
      coefficients,
      configuration: { question, covariates: described, options },
    },
  );
}
