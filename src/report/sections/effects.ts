import type { Family } from "../../estimator/types.js";
import { ForestPlot, type ForestRow } from "../figures/forest.js";
import { card, folded, note } from "../html/blocks.js";
import { html, type Markup, type MarkupContent } from "../html/markup.js";
import { type ReportColumn, table } from "../html/table.js";
import type { EffectRow, ReportSubject } from "../subject.js";
import {
  asReported,
  EFFECT_NAMES,
  effectFigures,
  estimateNote,
  HOLLOW_NOTE,
  isMostlyImputed,
  isWeakModelWarning,
  mayBeChance,
  NO_FIGURE,
  penalisedFigures,
} from "../words/coefficient-columns.js";
import { DASH, typeset } from "../words/format.js";
import { percent } from "../words/numbers.js";
import { EFFECT_ORDER, ranked } from "./effect-order.js";

const spelt = (shown: string | string[]): string =>
  shown === NO_FIGURE ? DASH : typeset([shown].flat().join(" to "));

export const effectLabel = (row: EffectRow): string =>
  `${row.name} ${row.contrast}${isMostlyImputed(row) ? ", mostly imputed" : ""}`;

const NAME_COLUMN: ReportColumn<EffectRow> = {
  heading: "Covariate",
  className: "name",
  show: (row) =>
    html`${row.name} <small>${row.contrast}</small>${isMostlyImputed(row) && html` <small class="caveat">mostly imputed</small>`}`,
  data: ({ name, contrast }) => ({ covariate: name, contrast }),
};

function forestRow(row: EffectRow): ForestRow {
  const { effect, plotScale: by } = row;
  const scaled = effect && { value: effect.value * by, low: effect.low * by, high: effect.high * by };
  return { label: effectLabel(row), effect: scaled, isHollow: mayBeChance(row) };
}

function effectsTable(rows: readonly EffectRow[], family: Family, plotTitle: string): Markup {
  const plot = new ForestPlot(rows.map(forestRow), family !== "linear");
  const reported = ({ effect }: EffectRow, part: "value" | "low" | "high"): number | null =>
    effect && asReported(effect, family)[part];
  const show = (at: number) => (row: EffectRow) => spelt(effectFigures(row.effect, family)[at]!);
  const key = EFFECT_NAMES[family].toLowerCase().replace(" ", "_");
  const columns: ReportColumn<EffectRow>[] = [
    NAME_COLUMN,
    {
      heading: "",
      className: "plot",
      head: html`For one standard deviation${plot.head()}`,
      show: (row) => plot.cell(forestRow(row)),
      data: () => ({}),
    },
    {
      heading: EFFECT_NAMES[family],
      className: "effect",
      show: show(0),
      data: (row) => ({ [key]: reported(row, "value") }),
    },
    {
      heading: "95% interval",
      className: "bounds",
      show: show(1),
      data: (row) => ({ low: reported(row, "low"), high: reported(row, "high") }),
    },
    { heading: "p", className: "minor", show: show(2), data: ({ effect }) => ({ p: effect?.p ?? null }) },
    { heading: "q", className: "minor", show: show(3), data: ({ effect }) => ({ q: effect?.q ?? null }) },
    {
      heading: "Imputed",
      className: "minor",
      show: ({ missingRate }) => percent(missingRate),
      data: ({ missingRate }) => ({ imputed: missingRate }),
    },
  ];
  const rowClass = (row: EffectRow): string => (isMostlyImputed(row) ? "imputed" : "");
  const svg = plot.file(plotTitle, `With 95% intervals. ${HOLLOW_NOTE}`);
  return table("effects", columns, rows, { className: "stacked forest", rowClass }).attaching({
    name: "effects",
    svg,
  });
}

function penalisedTable(
  { family, source, warnings }: ReportSubject,
  rows: readonly EffectRow[],
  lambda: number,
): Markup {
  const isWeak = warnings.some(isWeakModelWarning);
  const fields = [
    ["Estimate", "estimate"],
    ["Standardised", "standardized"],
    ["Selected", "selectionFrequency"],
  ] as const;
  const columns = fields.map(
    ([heading, field], at): ReportColumn<EffectRow> => ({
      heading,
      show: ({ penalised }) => spelt(penalisedFigures(penalised!, isWeak)[at]!),
      data: ({ penalised }) => ({ [heading.toLowerCase()]: penalised![field] }),
    }),
  );
  return folded(
    "The penalised coefficients",
    table("estimates", [NAME_COLUMN, ...columns], rows, { className: "stacked" }),
    note(
      estimateNote(family, lambda, source === "forecasts" ? "forecasts" : "predictions"),
      isWeak
        ? "Selected is left blank, as a model this weak selects by chance."
        : "Selected is how often the penalty leaves the covariate in, in fits on half the patients.",
    ),
  );
}

/** One row a coefficient, with a forest plot down the middle. */
export function effectsCard(subject: ReportSubject): MarkupContent {
  const { family, outcome, effects } = subject;
  if (effects.rows.length === 0) return null;
  const rows = ranked(effects.rows);
  const meaning = {
    linear: `It is a change in ${outcome}.`,
    logistic: "Above 1 goes with a higher risk.",
    cox: "Above 1 goes with a higher rate of the event, among those still followed.",
  }[family];
  const inDeviations = family === "linear" && effects.isStandardised;
  const plotted = inDeviations
    ? "The plot shows it in standard deviations of the outcome, for one of the covariate."
    : "The plot shows measurements for one standard deviation, so that rows compare, and levels as printed.";
  const plotTitle = `${EFFECT_NAMES[family]}s${inDeviations ? " in standard deviations" : ""}, for one standard deviation of a measurement`;
  return card(
    "effects",
    "Effects",
    note(
      `The ${EFFECT_NAMES[family].toLowerCase()} is the number to report. ${meaning}`,
      "It has no penalty, is adjusted for the other covariates, and allows for the gaps.",
      ...[plotted, HOLLOW_NOTE, EFFECT_ORDER],
    ),
    effectsTable(rows, family, plotTitle),
    note(
      rows.some(({ contrast }) => contrast.startsWith("per log ")) &&
        subject.source !== "fitted rows" &&
        "One log unit is a 2.72-fold rise.",
      "q is p corrected for the number of covariates. Imputed is the share of episodes that lack the covariate.",
      ...effects.notes,
    ),
    effects.lambda !== null && penalisedTable(subject, rows, effects.lambda),
  );
}
