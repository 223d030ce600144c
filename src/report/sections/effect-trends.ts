import { logAxis, roundAxis, timeAxis } from "../figures/axes.js";
import type { ChartPoint } from "../figures/canvas.js";
import { chart } from "../figures/chart.js";
import { card, figureGrid, foldedAfter, note } from "../html/blocks.js";
import type { Markup, MarkupContent } from "../html/markup.js";
import type { EffectRow, ReportSubject } from "../subject.js";
import { asReported, type BoundedValue, EFFECT_NAMES } from "../words/coefficient-columns.js";
import { significant } from "../words/format.js";
import { PLOTS_SHOWN, ranked, SAME_ORDER } from "./effect-order.js";
import { effectLabel } from "./effects.js";

/** Keeps the exponential of a wild interval finite. */
const WIDEST_LOG_RATIO = 8;

type TimedEffect = BoundedValue & { readonly time: number };

/** The first models rest on few episodes. Their wild ends are cut off, or they would flatten all that follows. */
function coveredValues(effects: readonly BoundedValue[]): number[] {
  const cut = Math.ceil(effects.length / 8);
  return (["low", "value", "high"] as const).flatMap((part) => {
    const values = effects.map((effect) => effect[part]);
    return [
      ...values.toSorted((a, b) => a - b).slice(cut, -cut),
      ...values.slice(-Math.ceil(values.length / 2)),
    ];
  });
}

function trendChart({ family }: ReportSubject, row: EffectRow, times: readonly number[]): Markup {
  // The line breaks where the data could not tell.
  const stretches: TimedEffect[][] = [[]];
  for (const [i, effect] of row.history!.entries()) {
    if (effect) stretches.at(-1)!.push({ ...asReported(effect, family), time: times[i]! });
    else if (stretches.at(-1)!.length > 0) stretches.push([]);
  }
  const covered = [0, ...coveredValues(row.history!.filter((effect) => effect !== null))];
  const asRatio = (value: number): number =>
    Math.exp(Math.min(Math.max(value, -WIDEST_LOG_RATIO), WIDEST_LOG_RATIO));
  const y =
    family === "linear" ? roundAxis("Effect", covered) : logAxis(EFFECT_NAMES[family], covered.map(asRatio));
  const frame = {
    name: `effect-over-time.${row.name}`,
    title: effectLabel(row),
    x: timeAxis(times),
    y,
    height: 100,
  };
  return chart(frame, (canvas) => [
    canvas.horizontal(family === "linear" ? 0 : 1),
    stretches.map((stretch) => {
      const line = (part: keyof BoundedValue): ChartPoint[] =>
        stretch.map((effect) => [effect.time, effect[part]]);
      if (stretch.length > 1) return [canvas.band(line("low"), line("high")), canvas.line(line("value"))];
      const onAxis = stretch.filter(({ value }) => y.place(value) >= 0 && y.place(value) <= 1);
      return onAxis.map(({ time, value, low, high }) => [
        canvas.whisker(time, low, high),
        canvas.dot([time, value], significant(value)),
      ]);
    }),
  ]);
}

/** A small chart of each effect, on an axis of its own so that no other can flatten it. */
export function effectTrendsCard(subject: ReportSubject): MarkupContent {
  const { rows, times = [] } = subject.effects;
  const known = ranked(rows).filter(({ history }) => history?.some(Boolean));
  if (times.length < 2 || known.length === 0) return null;
  return card(
    "trends",
    `${EFFECT_NAMES[subject.family]}s over time`,
    note(
      "By the end of each refit's window, with the 95% interval.",
      "Each has its own axis. The dashed line is no effect, and a break is where the data could not tell.",
      SAME_ORDER,
    ),
    foldedAfter(
      PLOTS_SHOWN,
      known.map((row) => trendChart(subject, row, times)),
      "covariates",
      figureGrid,
    ),
  );
}
