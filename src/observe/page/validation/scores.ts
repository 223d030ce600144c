import { type Child, cell, element, note, table } from "../parts/dom.js";
import { count, fixed, TOO_FEW } from "../parts/format.js";
import type { ScoresView, ScoreView, ValidationView } from "../parts/view.js";
import { calibrationCurve } from "./calibration-curve.js";

const WITHHELD = `Withheld, as ${TOO_FEW} had the event or ${TOO_FEW} did not`;

/** Each with its heading, its decimals and its meaning. */
const SCORES = [
  [
    "auc",
    "AUC",
    2,
    "AUC is how often an episode with the event had a higher forecast than one without: 0.5 is chance.",
  ],
  [
    "calibrationSlope",
    "Calibration slope",
    2,
    "A slope below 1 means that the forecasts were too extreme, and above 1 too timid.",
  ],
  [
    "observedOverExpected",
    "Observed / expected",
    2,
    "Observed over expected is above 1 where there were more events than forecast.",
  ],
  ["brier", "Brier score", 3, "The Brier score is the mean squared error of the risks."],
  ["r2", "R²", 2, "R² is the share of the outcome's variance that the forecasts explain."],
] as const;

/** The calibration curve, and beside it the scores of all and of each subgroup. */
export function forecastScores(validation: ValidationView | null): Child[] {
  if (!validation) return [];
  const { scores, bins, isOfEvent } = validation;
  const columns = SCORES.filter(([field]) => scores.some((row) => row[field] !== null));
  const headings = ["Episodes", ...(isOfEvent ? ["Events"] : []), ...columns.map(([, heading]) => heading)];
  const row = (own: ScoresView): HTMLElement => {
    const figures = [
      ...(isOfEvent ? [[own.events === null ? "withheld" : count(own.events)]] : []),
      ...columns.map(([field, , decimals]) => scoreText(own[field], decimals)),
    ];
    const withheld = Object.assign(element("td", "wide minor", WITHHELD), { colSpan: figures.length });
    return element(
      "tr",
      "",
      element("td", "name", own.name),
      cell("", "Episodes", count(own.episodes)),
      ...(own.isWithheld ? [withheld] : figures.map((text, i) => cell("", headings[i + 1]!, ...text))),
    );
  };
  const head = [element("th", "name", "Who"), ...headings.map((heading) => element("th", "", heading))];
  const key = [
    bins.length > 0 &&
      "Each point is a set of episodes with like forecasts. Ideal ones lie on the dashed line.",
    ...columns.map(([, , , meaning]) => meaning),
    columns.length > 0 && "Brackets hold approximate 95% intervals.",
  ];
  return [
    bins.length > 0 && calibrationCurve(validation),
    element("div", "", table("stacked scores", head, scores.map(row)), note(key.filter(Boolean).join(" "))),
  ];
}

function scoreText(score: ScoreView, decimals: number): Child[] {
  if (score === null) return ["–"];
  if (typeof score === "number") return [fixed(score, decimals)];
  const bounds = `(${fixed(score.low, decimals)} to ${fixed(score.high, decimals)})`;
  return [fixed(score.value, decimals), " ", element("small", "", bounds)];
}
