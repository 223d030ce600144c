import { accuracyDecline, calibrationDrift, type Departure } from "../../validation/history/changes.js";
import { joinDownTo, type Period } from "../../validation/history/periods.js";
import {
  joinScorePeriods,
  type PeriodScore,
  type ScorePeriod,
} from "../../validation/history/score-periods.js";
import {
  type IntervalScale,
  intervalOf,
  LOG_SCALE,
  LOGIT_SCALE,
  PLAIN_SCALE,
} from "../../validation/intervals.js";
import { FEWEST_SCORED } from "../../validation/types.js";
import { logAxis, percentLabel, roundAxis } from "../figures/axes.js";
import { type TimeChart, timeChartOf } from "../figures/time-chart.js";
import { card, figureGrid, note, notice, prose } from "../html/blocks.js";
import type { Markup } from "../html/markup.js";
import { table, textColumn, withData } from "../html/table.js";
import type { ModelChange, ReportSubject, ReportTimeline } from "../subject.js";
import type { BoundedValue } from "../words/coefficient-columns.js";
import { day, finePercent, minute, significant } from "../words/format.js";
import { changeLines } from "./verdict.js";

/** More points than this would each be too rough to read. */
const PERIODS_DRAWN = 12;

const middle = ({ start, end }: Period): number => (start + end) / 2;
const datesOf = ({ start, end }: Period): string => `${day(start)} to ${day(end - 1)}`;

function bounded({ value, variance }: PeriodScore, scale: IntervalScale): BoundedValue {
  return { value, ...(intervalOf(value, Math.sqrt(variance), scale) ?? { low: value, high: value }) };
}

function scoreChart(
  draw: TimeChart,
  frame: Pick<Parameters<TimeChart>[0], "name" | "title">,
  points: readonly (Period & BoundedValue)[],
  { guide, axis, trouble }: { guide: number | null; axis: typeof logAxis; trouble: Departure | null },
): Markup {
  const y = axis("", [guide ?? 0, ...points.flatMap(({ low, high }) => [low, high])]);
  return draw({ ...frame, y, trouble, legend: { whisker: "With its 95% interval" } }, (canvas) => [
    guide !== null && canvas.horizontal(guide),
    canvas.line(points.map((point) => [middle(point), point.value])),
    points.map((point) => [
      canvas.whisker(middle(point), point.low, point.high),
      canvas.dot([middle(point), point.value], `${datesOf(point)}: ${significant(point.value)}`),
    ]),
  ]);
}

function rateChart(draw: TimeChart, periods: readonly ScorePeriod[], isEvent: boolean): Markup {
  const values = periods.flatMap(({ observed, expected }) => [observed, expected]);
  const frame = {
    name: isEvent ? "event-rate-over-time" : "outcome-over-time",
    title: isEvent ? "Event rate" : "Mean outcome",
    y: isEvent ? roundAxis("", [0, ...values], percentLabel) : roundAxis("", values),
    legend: { line: "Observed", second: "Forecast" },
  };
  const spell = isEvent ? finePercent : significant;
  return draw(frame, (canvas) => [
    canvas.line(
      periods.map((period) => [middle(period), period.expected]),
      "second",
    ),
    canvas.line(periods.map((period) => [middle(period), period.observed])),
    periods.map((period) =>
      canvas.dot([middle(period), period.observed], `${datesOf(period)}: ${spell(period.observed)}`),
    ),
  ]);
}

function plots({ history: { scores }, changes }: ReportTimeline, isEvent: boolean): Markup {
  const periods = joinDownTo(scores, PERIODS_DRAWN, joinScorePeriods);
  const draw = timeChartOf(periods, changes);
  const accuracies = periods.map((period) => ({
    ...period,
    ...bounded(period.accuracy, isEvent ? LOGIT_SCALE : PLAIN_SCALE),
  }));
  const ratios = periods.flatMap((period) =>
    period.ratio ? { ...period, ...bounded(period.ratio, LOG_SCALE) } : [],
  );
  const [key, title] = isEvent ? ["auc", "AUC"] : ["error", "Mean absolute error"];
  const grid = figureGrid([
    scoreChart(draw, { name: `${key}-over-time`, title }, accuracies, {
      guide: isEvent ? 0.5 : null,
      axis: roundAxis,
      trouble: accuracyDecline(scores),
    }),
    ratios.length > 0 &&
      scoreChart(draw, { name: "calibration-over-time", title: "Calibration: observed / expected" }, ratios, {
        guide: 1,
        axis: logAxis,
        trouble: calibrationDrift(scores),
      }),
    rateChart(draw, periods, isEvent),
  ]);
  const records = accuracies.map(({ start, end, rows, value, low, high, observed, expected, ratio }) => ({
    ...{ first_day: day(start), last_day: day(end - 1), forecasts: rows },
    ...{ [key]: value, [`${key}_low`]: low, [`${key}_high`]: high },
    ...{ observed, expected, observed_over_expected: ratio?.value ?? null },
  }));
  return withData(grid, "scores-over-time", records);
}

function changesTable(changes: readonly ModelChange[]): Markup {
  const when = textColumn<ModelChange>("When", ({ at }) => minute(at));
  return table<ModelChange>(
    "model-changes",
    [
      { ...when, show: ({ at }) => prose(minute(at)) },
      textColumn("Serving from then", ({ model }) => model, "words"),
      textColumn("By", ({ by }) => by, "words"),
      textColumn("Reason", ({ reason }) => reason, "words"),
    ],
    changes,
    { className: "stacked" },
  );
}

/** Each period's own forecasts, with the changes of the serving model. */
export function overTimeCard(subject: ReportSubject, timeline: ReportTimeline): Markup {
  const { history, changes } = timeline;
  const least = subject.isEvent
    ? `${FEWEST_SCORED} patients with the event and as many without`
    : "enough patients for a score";
  return card(
    "over-time",
    "How it has done over time",
    changeLines(subject).map(({ text, tone }) => notice(text, tone)),
    history.scores.length > 1 && [
      note(
        `Each point scores the forecasts of one period, which holds at least ${least}.`,
        "The newest forecasts are not here until their outcomes have come.",
      ),
      plots(timeline, subject.isEvent),
    ],
    changes.length > 0 && changesTable(changes),
  );
}
