import type { AlertScores, ThresholdScores } from "../../validation/types.js";
import { percentLabel, roundAxis } from "../figures/axes.js";
import type { ChartPoint } from "../figures/canvas.js";
import { chart } from "../figures/chart.js";
import { card, figureGrid, type KeyFigure, keyFigures, note } from "../html/blocks.js";
import type { Markup, MarkupContent } from "../html/markup.js";
import { type ReportColumn, table } from "../html/table.js";
import type { ReportSubject } from "../subject.js";
import { type ShownValidation, thresholdsApart } from "../withhold.js";
import { count, DASH, finePercent, fixed, significant } from "../words/format.js";
import { eventRateOf } from "./calibration-plot.js";

/** The pixels that a threshold's label needs across and down. A point with no room goes without one. */
const LABEL_ROOM = [62, 13] as const;

function decisionCurve(thresholds: readonly ThresholdScores[], eventRate: number): Markup {
  const x = roundAxis("Threshold of risk", [0, thresholds.at(-1)!.above], percentLabel);
  const y = roundAxis("Net benefit per 100", [
    0,
    ...thresholds.map(({ netBenefit }) => 100 * netBenefit),
    100 * eventRate,
  ]);
  const everyone = Array.from({ length: 100 }, (_, i): ChartPoint => {
    const above = (i / 100) * Math.min(1, 2 * eventRate);
    return [above, 100 * (eventRate - ((1 - eventRate) * above) / (1 - above))];
  });
  const points = thresholds.map(({ above, netBenefit }): ChartPoint => [above, 100 * netBenefit]);
  const legend = { line: "Act on the forecasts", second: "Act on everyone", guide: "Act on no one" };
  return chart({ name: "decision-curve", title: "Decision curve", x, y, legend, height: 170 }, (canvas) => [
    canvas.horizontal(0),
    canvas.line(everyone, "second"),
    canvas.line([[0, 100 * eventRate], ...points]),
  ]);
}

/** Rows with no times have no days, so their alerts are counted by the hundred forecasts. */
function alertsPlot(thresholds: readonly ThresholdScores[], chosen: number | undefined): Markup {
  const hasDays = thresholds.every(({ alertsPerDay }) => alertsPerDay !== null);
  const pointOf = ({ alertsPerDay, flagged, eventsCaught, sensitivity }: ThresholdScores): ChartPoint =>
    hasDays ? [alertsPerDay!, eventsCaught ?? 0] : [100 * flagged, sensitivity ?? 0];
  const points = thresholds.map(pointOf);
  const frame = {
    name: "alerts",
    title: "Alerts against events caught",
    x: roundAxis(hasDays ? "Alerts a day" : "Alerts per 100 forecasts", [
      0,
      ...points.map(([alerts]) => alerts),
    ]),
    y: roundAxis("Events caught", [0, 1], percentLabel),
    legend: {
      point: "A threshold of risk",
      chosen: thresholds.some(({ above }) => above === chosen) && "The threshold in use",
    },
  };
  return chart({ ...frame, height: 170 }, (canvas) => {
    const labelled: ChartPoint[] = [];
    const chosenFirst = thresholds.toSorted(
      (a, b) => +(b.above === chosen) - +(a.above === chosen) || b.above - a.above,
    );
    const marks = chosenFirst.map((threshold) => {
      const point = pointOf(threshold);
      const [x, y] = [canvas.x(point[0]), Math.min(canvas.y(point[1]) + 13, canvas.area.bottom - 3)];
      const hasRoom = labelled.every(
        (at) => Math.abs(at[0] - x) > LABEL_ROOM[0] || Math.abs(at[1] - y) > LABEL_ROOM[1],
      );
      if (hasRoom) labelled.push([x, y]);
      const name = finePercent(threshold.above);
      const dot = canvas.dot(point, name, threshold.above === chosen ? "chosen" : "point");
      return [dot, hasRoom && canvas.label(x, y, name)];
    });
    return [canvas.line(points), marks];
  });
}

function thresholdTable(thresholds: readonly ThresholdScores[], chosen: number | undefined): Markup {
  const column = (
    heading: string,
    key: string,
    field: keyof ThresholdScores,
    spell = finePercent,
  ): ReportColumn<ThresholdScores>[] =>
    thresholds.some((row) => row[field] !== null)
      ? [
          {
            heading,
            show: (row) => (row[field] === null ? DASH : spell(row[field])),
            data: (row) => ({ [key]: row[field] }),
          },
        ]
      : [];
  const columns = [
    column("Risk of at least", "above", "above"),
    column("Flagged", "flagged", "flagged"),
    column("Sensitivity", "sensitivity", "sensitivity"),
    column("Precision", "precision", "precision"),
    column("Net benefit per 100", "net_benefit", "netBenefit", (value) => fixed(100 * value)),
    column("Alerts a day", "alerts_per_day", "alertsPerDay", significant),
    column("Events caught", "events_caught", "eventsCaught"),
  ].flat();
  return table("thresholds", columns, thresholds, {
    className: "stacked",
    rowClass: ({ above }) => (above === chosen ? "total" : ""),
  });
}

function alertFigures({ alerts, perDay, precision, sensitivity, leadHours }: AlertScores): KeyFigure[] {
  const figure = (label: string, value: number | null, spell: typeof count, words: string): KeyFigure[] =>
    value === null ? [] : [{ label, value: spell(value), note: words }];
  return [
    figure("Alerts a day", perDay, significant, `${count(alerts)} in all`),
    figure("Right", precision, finePercent, "were followed by the event"),
    figure("Events caught", sensitivity, finePercent, "had an alert before them"),
    figure("Warning", leadHours, (hours) => `${fixed(hours, 1)} h`, "median, before the event"),
  ].flat();
}

/** What acting on the forecasts would gain and cost, at each threshold. */
export function decisionsCard({ alert, isEvent }: ReportSubject, validation: ShownValidation): MarkupContent {
  const thresholds = validation.events === 0 ? [] : thresholdsApart(validation, alert?.above);
  if (thresholds.length === 0 && !validation.alerts) return null;
  const quiet = alert?.quiet ? `, unless the episode has had one within ${alert.quiet}` : "";
  return card(
    "decisions",
    "What acting on it gains and costs",
    alert &&
      note(
        `A forecast of at least ${(isEvent ? finePercent : significant)(alert.above)} raises an alert${quiet}.`,
      ),
    validation.alerts && keyFigures(alertFigures(validation.alerts)),
    thresholds.length > 0 && [
      note(
        "A threshold of 10% says that one event caught is worth nine false alarms.",
        "Net benefit is the events caught less the false alarms at that rate, for 100 forecasts.",
        "The model is worth using at thresholds where its line lies above both others.",
      ),
      figureGrid([decisionCurve(thresholds, eventRateOf(validation)), alertsPlot(thresholds, alert?.above)]),
      thresholdTable(thresholds, alert?.above),
      note(
        "Flagged is the share of the forecasts that reach the threshold.",
        "Sensitivity is the share flagged of those that the event followed, and precision is the share of the flagged that it followed.",
        alert?.quiet && "Alerts a day and events caught allow for the quiet time.",
      ),
    ],
  );
}
