import { errorOf, LOG_SCALE, Z_95 } from "../../validation/intervals.js";
import type { CalibrationBin } from "../../validation/types.js";
import { percentLabel, roundAxis } from "../figures/axes.js";
import { chart } from "../figures/chart.js";
import type { Markup } from "../html/markup.js";
import { withData } from "../html/table.js";
import type { ReportSubject } from "../subject.js";
import type { ShownValidation } from "../withhold.js";
import { counted, finePercent, significant } from "../words/format.js";

/** The share of the scored rows that had the event. */
export const eventRateOf = ({ calibration, rows }: ShownValidation): number =>
  calibration.reduce((sum, { patients, observed }) => sum + patients * observed, 0) / rows;

/** How many rows are worth one independent row, where patients repeat or are lost. */
function designEffect(validation: ShownValidation): number {
  const error = errorOf(validation.intervals.observedOverExpected, LOG_SCALE) ?? 0;
  const rate = eventRateOf(validation);
  return Math.max(1, (error ** 2 * validation.rows * rate) / (1 - rate) || 1);
}

/** Wilson's interval, which holds for a bin with no event too. */
function wilson(observed: number, size: number): [low: number, high: number] {
  const weight = Z_95 ** 2 / size;
  const half = Math.sqrt(weight * Math.max(observed * (1 - observed), 0) + weight ** 2 / 4);
  const centre = observed + weight / 2;
  return [Math.max(0, (centre - half) / (1 + weight)), (centre + half) / (1 + weight)];
}

/** What happened against what was forecast, with both axes alike so that the ideal is the diagonal. */
export function calibrationPlot(
  { isEvent, outcomeUnit }: ReportSubject,
  validation: ShownValidation,
): Markup {
  const bins = validation.calibration;
  const effect = designEffect(validation);
  const intervalOf = ({ observed, patients }: CalibrationBin): [number, number] =>
    wilson(observed, patients / effect);
  const values = bins.flatMap((bin) => [
    bin.forecast,
    bin.observed,
    ...(isEvent ? [0, ...intervalOf(bin)] : []),
  ]);
  const unit = isEvent ? " risk" : outcomeUnit ? `, ${outcomeUnit}` : "";
  const x = roundAxis(`Forecast${unit}`, values, isEvent ? percentLabel : undefined);
  const ends = [x.ticks[0]!.value, x.ticks.at(-1)!.value];
  const spell = isEvent ? finePercent : significant;
  const tip = ({ patients, forecast, observed }: CalibrationBin): string =>
    `${counted(patients, "forecast")}: ${spell(forecast)} expected, ${spell(observed)} observed`;
  const frame = { name: "calibration", title: "Calibration", x, y: { ...x, label: `Observed${unit}` } };
  const plot = chart({ ...frame, height: 210, legend: { guide: "Ideal" } }, (canvas) => [
    canvas.line(
      ends.map((end) => [end, end]),
      "guide",
    ),
    canvas.line(
      bins.map(({ forecast, observed }) => [forecast, observed]),
      "whisker",
    ),
    bins.map((bin) => [
      isEvent && canvas.whisker(bin.forecast, ...intervalOf(bin)),
      canvas.dot([bin.forecast, bin.observed], tip(bin)),
    ]),
  ]);
  return withData(
    plot,
    "calibration",
    bins.map(({ patients, forecast, observed }) => ({ forecasts: patients, forecast, observed })),
  );
}
