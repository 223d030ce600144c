import { csvLine } from "../../../files/text/csv-writer.js";
import type { TableFit } from "../../../library/fit-design.js";
import { coefficientRows } from "../coefficient-rows.js";

const RATIO_NAMES = { linear: null, logistic: "odds_ratio", cox: "hazard_ratio" } as const;
const EFFECT_FIELDS = ["value", "se", "low", "high", "p", "q"] as const;

/** Every figure in full, with an empty cell where the data cannot tell. `effect` is the logarithm of any ratio. */
export function* coefficientsCsv(fitted: TableFit): Generator<string> {
  const ratio = RATIO_NAMES[fitted.summary.family];
  yield csvLine([
    "name",
    ...["effect", "se", "low", "high", "p", "q"],
    ...(ratio ? [ratio, `${ratio}_low`, `${ratio}_high`] : []),
    ...["estimate", "standardised", "selected", "imputed", "mostly_imputed", "contrast"],
  ]);
  for (const { coefficient, effect, isMostlyImputed, contrast } of coefficientRows(fitted)) {
    const { name, estimate, standardized, selectionFrequency, missingRate } = coefficient;
    yield csvLine([
      name,
      ...EFFECT_FIELDS.map((field) => coefficient.effect?.[field] ?? null),
      ...(ratio ? [effect?.value ?? null, effect?.low ?? null, effect?.high ?? null] : []),
      ...[estimate, standardized, selectionFrequency, missingRate, isMostlyImputed, contrast],
    ]);
  }
}
