import { FEWEST_SCORED, type ScoreIntervals } from "../../validation/types.js";
import { card, note } from "../html/blocks.js";
import { html, type Markup } from "../html/markup.js";
import { type ReportColumn, table, textColumn } from "../html/table.js";
import type { ReportSubject } from "../subject.js";
import type { ShownScores, ShownValidation } from "../withhold.js";
import { bounds, count, DASH, fixed } from "../words/format.js";
import { calibrationPlot } from "./calibration-plot.js";
import { CROSS_VALIDATED_NAMES } from "./verdict.js";

type NamedScores = ShownScores & { readonly who: string };

const SOURCES = {
  forecasts:
    "Each forecast was made before its outcome was known. These are the window's, as of the last refit.",
  "new rows": "The saved model forecast each row of the table, and was not changed by it.",
  "fitted rows":
    "These scores are on the rows that the model was fitted on, so they flatter it. Judge it by the cross-validated score, and better still on other patients.",
} as const;

/** Each with its heading, its name in the CSV file, its decimals and its meaning. */
const SCORES = [
  [
    "auc",
    "AUC",
    "auc",
    2,
    "is how often an episode with the event had a higher forecast than one without. Chance gives 0.5.",
  ],
  [
    "concordance",
    "Concordance",
    "concordance",
    2,
    "is how often, of two episodes, the one with the higher forecast had the event first.",
  ],
  [
    "calibrationSlope",
    "Calibration slope",
    "calibration_slope",
    2,
    "is below 1 where the forecasts were too extreme, and above 1 where they were too timid.",
  ],
  [
    "observedOverExpected",
    "Observed / expected",
    "observed_over_expected",
    2,
    "is above 1 where there were more events than forecast.",
  ],
  ["brier", "Brier score", "brier", 3, "is the mean squared error of the risks."],
  ["r2", "R²", "r2", 2, "is the share of the outcome's variance that the forecasts explain."],
] as const;

function scoreColumn([field, heading, key, decimals]: (typeof SCORES)[number]): ReportColumn<NamedScores> {
  const intervalOf = ({ intervals }: NamedScores): ScoreIntervals["auc"] | undefined =>
    intervals[field as keyof ScoreIntervals];
  return {
    heading,
    show: (row) => {
      const [value, interval] = [row[field], intervalOf(row)];
      if (value === null) return DASH;
      return [fixed(value, decimals), interval && html` <small>(${bounds(interval, decimals)})</small>`];
    },
    data: (row) => {
      const interval = intervalOf(row);
      const ends = { [`${key}_low`]: interval?.low ?? null, [`${key}_high`]: interval?.high ?? null };
      return { [key]: row[field], ...(interval !== undefined && ends) };
    },
  };
}

function countColumn(heading: string, of: (row: NamedScores) => number | null): ReportColumn<NamedScores> {
  const show = (row: NamedScores): string => (of(row) === null ? "withheld" : count(of(row)!));
  return { heading, show, data: (row) => ({ [heading.toLowerCase()]: of(row) }) };
}

/** The scores of all and of each subgroup, and the calibration curve. */
export function scoresCard(subject: ReportSubject, validation: ShownValidation): Markup {
  const { source, shadow, isEvent, family, crossValidated } = subject;
  const rows: NamedScores[] = [
    { ...validation, who: "All" },
    ...validation.subgroups.map((subgroup) => ({
      ...subgroup,
      who: `${subgroup.variable}=${subgroup.level}`,
    })),
    ...(shadow ? [{ ...shadow, who: "The latest version, in shadow" }] : []),
  ];
  const scores = SCORES.filter(([field]) => rows.some((row) => row[field] !== null));
  const columns = [
    textColumn<NamedScores>("Who", ({ who }) => who),
    validation.distinctPatients < validation.patients &&
      countColumn("Patients", (row) => row.distinctPatients),
    countColumn("Episodes", (row) => row.patients),
    validation.rows > validation.patients && countColumn("Forecasts", (row) => row.rows),
    isEvent && countColumn("Events", (row) => row.events),
    ...scores.map(scoreColumn),
  ].filter((column) => column !== false);
  const key = [
    validation.calibration.length > 0 &&
      note("Each point of the curve is a set of like forecasts, set against what happened to them."),
    scores.map(([, heading, , , meaning]) => html`<p class="note"><b>${heading}</b> ${meaning}</p>`),
    note(
      "Brackets hold 95% intervals, which allow for repeated patients and for those lost to follow-up.",
      `No point or subgroup rests on under ${FEWEST_SCORED} patients.`,
      isEvent &&
        `Scores are withheld where 1 to ${FEWEST_SCORED - 1} had the event, or as few did not, and so is a count that would give such a few away by subtraction.`,
    ),
    source === "forecasts" &&
      crossValidated !== null &&
      note(
        `For comparison, the latest fit's cross-validated ${CROSS_VALIDATED_NAMES[family]} is ${fixed(crossValidated)}.`,
      ),
  ];
  return card(
    "validation",
    "How good it is",
    note(SOURCES[source]),
    table("scores", columns, rows, { className: "stacked" }),
    html`<div class="beside">${validation.calibration.length > 0 && calibrationPlot(subject, validation)}<div>${key}</div></div>`,
  );
}
