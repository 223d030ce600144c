import { partValue } from "../../model/predictor.js";
import type { PredictorPart, SavedCovariate, SavedModel } from "../../model/saved-model.js";
import { TRANSFORMS } from "../../model/transforms.js";
import { type ChartAxis, exactAxis, logAxis, roundAxis } from "../figures/axes.js";
import { chart, shortened } from "../figures/chart.js";
import { card, figureGrid, foldedAfter, note } from "../html/blocks.js";
import type { Markup, MarkupContent } from "../html/markup.js";
import { withData } from "../html/table.js";
import type { ReportSubject } from "../subject.js";
import { significant } from "../words/format.js";
import { inEffectOrder, PLOTS_SHOWN, SAME_ORDER } from "./effect-order.js";

const POINTS = 41;
const SCALE_NAMES = { linear: "Outcome", logistic: "Log odds", cox: "Log hazard" } as const;

/** What a covariate contributes at each of its levels, or along its range in its own unit. */
interface ContributionCurve {
  readonly name: string;
  readonly covariate: SavedCovariate;
  readonly points: readonly { readonly at: number; readonly value: number }[];
}

function curveOf(covariate: SavedCovariate, part: PredictorPart): ContributionCurve {
  const { name, levels, means, measured, range, transform, unseenLevels } = covariate;
  const contribution = (features: readonly number[]): number =>
    partValue(part, features, 0, 1) - partValue(part, means, 0, measured);
  if (levels) {
    const seen = [...levels.keys()].filter((level) => !unseenLevels.includes(level));
    const points = seen.map((at) => ({ at, value: contribution(means.map((_, k) => +(k + 1 === at))) }));
    return { name, covariate, points };
  }
  if (!range || range[0] === range[1]) return { name, covariate, points: [] };
  const values = Array.from(
    { length: POINTS },
    (_, i) => range[0] + ((range[1] - range[0]) * i) / (POINTS - 1),
  );
  return {
    name,
    covariate,
    points: values.map((x) => ({ at: TRANSFORMS[transform].back(x), value: contribution([x]) })),
  };
}

const isUsed = ({ coefficients, curve, measured }: PredictorPart): boolean =>
  [measured, ...(curve?.value ?? coefficients)].some((value) => value !== 0);

function numberChart({ name, covariate, points }: ContributionCurve, y: ChartAxis): Markup {
  const { unit, transform, quartiles } = covariate;
  const label = unit && !name.includes(unit) ? `${name}, ${unit === "a" ? "years" : unit}` : name;
  const x = (transform === "log" ? logAxis : exactAxis)(
    label,
    points.map(({ at }) => at),
  );
  const [lower, median, upper] = quartiles?.map((value) => TRANSFORMS[transform].back(value)) ?? [];
  const legend = { band: median !== undefined && "Middle half of the values, and median" };
  return chart({ name: `curve.${name}`, title: name, x, y, height: 110, legend }, (canvas) => [
    median !== undefined && [canvas.shade(lower!, upper!, "band"), canvas.vertical(median, "rule")],
    canvas.horizontal(0),
    canvas.line(points.map(({ at, value }) => [at, value])),
  ]);
}

/** Levels run down the page, where their names have room. */
function levelChart({ name, covariate, points }: ContributionCurve, x: ChartAxis): Markup {
  const nameAt = (at: number): string => covariate.levels![at]!;
  const ticks = points.map(({ at }, i) => ({ value: i, label: shortened(nameAt(at), 18) }));
  const y = { label: "", ticks, place: (i: number) => 1 - (i + 0.5) / points.length };
  return chart(
    { name: `curve.${name}`, title: name, x, y, height: Math.max(110, 15 * points.length) },
    (canvas) => [
      canvas.vertical(0, "guide"),
      points.map(({ at, value }, i) => canvas.dot([value, i], `${nameAt(at)}: ${significant(value)}`)),
    ],
  );
}

/** What each covariate adds to a forecast, over the spread of its values. */
export function curvesCard(subject: ReportSubject, saved: SavedModel, modelName: string): MarkupContent {
  const { covariates, predictor, question } = saved;
  const unused = covariates.filter((_, c) => !isUsed(predictor.parts[c]!)).map(({ name }) => name);
  const used = covariates.flatMap((covariate, c) =>
    isUsed(predictor.parts[c]!) ? curveOf(covariate, predictor.parts[c]!) : [],
  );
  const curves = inEffectOrder(subject, used).filter(({ points }) => points.length > 0);
  if (curves.length === 0) return null;
  const axis = roundAxis(`${SCALE_NAMES[question.family]} added`, [
    0,
    ...curves.flatMap(({ points }) => points.map(({ value }) => value)),
  ]);
  const plots = curves.map((curve) => (curve.covariate.levels ? levelChart : numberChart)(curve, axis));
  const records = curves.flatMap(({ name, covariate: { levels }, points }) =>
    points.map(({ at, value }) => ({ covariate: name, at: levels?.[at] ?? at, contribution: value })),
  );
  return card(
    "curves",
    "What each covariate adds to a forecast",
    note(
      `These are the parts of ${modelName}, against its average patient. A forecast rests on their sum.`,
      question.family === "linear"
        ? `They are in ${subject.outcome}.`
        : `Adding 0.7 doubles the ${question.family === "cox" ? "hazard" : "odds"}.`,
      "Each spans the values that the model takes as usual, and all share one scale.",
      SAME_ORDER,
    ),
    withData(foldedAfter(PLOTS_SHOWN, plots, "covariates", figureGrid), "curves", records),
    unused.length > 0 &&
      note(`The penalty leaves these out, so they only help to fill gaps: ${unused.join(", ")}.`),
  );
}
