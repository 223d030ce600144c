import type { AttritionReason } from "../../core/outcomes/attrition.js";
import type { CoefficientUpdate } from "../../core/outputs.js";
import type { TableFit } from "../../library/fit-design.js";
import { eventSentence, leftOutLines } from "./wording.js";

/** The fit as a coefficient update. A table has no window, so `windowStart` and `windowEnd` are the epoch. */
export function updateOf({ design, summary }: TableFit): CoefficientUpdate {
  const guessed = design.leftOut.filter(({ reason }) => reason !== "ignored" && reason !== "identifier");
  const { event, name } = design.outcome;
  const isEventGuessed = event && ["meaning", "greater"].includes(event.chosen) && event.value !== "1";
  const withoutOutcome = summary.patients - summary.withOutcome;
  return {
    cohort: name,
    group: null,
    version: 1,
    windowStart: 0,
    windowEnd: 0,
    final: true,
    ...summary,
    warnings: [
      ...summary.warnings,
      ...(isEventGuessed ? [`event: ${eventSentence(design.outcome)}`] : []),
      ...leftOutLines(guessed).map((line) => `left-out: ${line}`),
    ],
    entered: summary.coefficients.filter(({ selected }) => selected).map(({ name }) => name),
    left: [],
    rows: summary.patients,
    pending: 0,
    validation: null,
    shadowValidation: null,
    attrition:
      withoutOutcome > 0
        ? [{ reason: "no_outcome" satisfies AttritionReason, episodes: withoutOutcome }]
        : [],
  };
}
