import { saveModel } from "../model/save.js";
import type { SavedModel } from "../model/saved-model.js";
import type { TableFit } from "./fit-design.js";

/** The saved model of a table's fit. */
export function savedModelOf({ design, options, summary, model }: TableFit): SavedModel {
  const { outcome, covariates, parts, ids, repeats } = design;
  const missing = [parts.outcome, parts.time].flatMap((column) => {
    const codes = column && parts.missing.get(column);
    return codes?.length ? [[column!.name, codes]] : [];
  });
  const question = {
    outcome: outcome.name,
    unit: outcome.numbers ? parts.outcome.unit : null,
    transform: outcome.isLog ? "log" : "none",
    event: outcome.event?.value ?? null,
    competing: outcome.event?.competing ?? null,
    time: outcome.time?.name ?? null,
    horizon: options.horizon ?? null,
    idColumn: parts.id?.name ?? null,
    settings: missing.length > 0 ? { missing: Object.fromEntries(missing) } : {},
  } as const;
  const described = covariates.map(({ name, unit, isLog, missingCodes }) => {
    return { name, unit, transform: isLog ? "log" : "none", missing: missingCodes } as const;
  });
  const { withOutcome, events, coefficients } = summary;
  return saveModel(model, {
    question,
    covariates: described,
    counts: { patients: ids.length - repeats, rows: ids.length, withOutcome, events },
    coefficients,
    configuration: { question, covariates: described, options },
  });
}
