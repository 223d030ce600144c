import { card, note } from "../html/blocks.js";
import type { Markup } from "../html/markup.js";
import { type ReportColumn, table, textColumn } from "../html/table.js";
import type { PopulationStep, ReportPopulation } from "../subject.js";
import { count, TOO_FEW } from "../words/format.js";

/** Where a step is withheld, the first total is rounded to this, or the others would give the step away. */
const ROUNDED_TO = 25;

export function conditionsSentence({ conditions }: ReportPopulation): string {
  return conditions.length > 0
    ? `An episode counts only if ${conditions.join(", and ")}.`
    : "No condition keeps an episode out.";
}

/** Each step from all episodes to those fitted and those scored. */
export function populationCard(population: ReportPopulation): Markup {
  const { steps } = population;
  const hasWithheld = steps.some(({ episodes }) => episodes === null);
  const counts = (heading: string, of: "episodes" | "patients"): ReportColumn<PopulationStep> => {
    const isRounded = (step: PopulationStep): boolean => hasWithheld && step === steps[0];
    const numberOf = (step: PopulationStep): number | null | undefined =>
      step[of] && isRounded(step) ? ROUNDED_TO * Math.max(1, Math.round(step[of] / ROUNDED_TO)) : step[of];
    return {
      heading,
      show: (step) => {
        const number = numberOf(step);
        if (number === undefined) return "";
        return number === null ? TOO_FEW : `${isRounded(step) ? "about " : ""}${count(number)}`;
      },
      data: (step) => ({ [of]: step[of] === null ? TOO_FEW : (numberOf(step) ?? null) }),
    };
  };
  const columns = [
    textColumn<PopulationStep>("Step", ({ words }) => words),
    counts("Episodes", "episodes"),
    counts("Patients", "patients"),
  ];
  return card(
    "whom",
    "Whom it is for",
    note(
      conditionsSentence(population),
      "An episode is one case for the model, such as a stay, and a patient may have several.",
    ),
    table("population", columns, steps, { rowClass: ({ isTotal }) => (isTotal ? "total" : "step") }),
  );
}
