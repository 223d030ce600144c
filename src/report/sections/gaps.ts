import { gapSurges } from "../../validation/history/changes.js";
import { percentLabel, roundAxis } from "../figures/axes.js";
import type { ChartPoint } from "../figures/canvas.js";
import { timeChartOf } from "../figures/time-chart.js";
import { card, figureGrid, foldedAfter, note } from "../html/blocks.js";
import { html, type Markup, type MarkupContent } from "../html/markup.js";
import { withData } from "../html/table.js";
import type { ReportSubject, ReportTimeline, VariableGaps } from "../subject.js";
import { day } from "../words/format.js";
import { percent } from "../words/numbers.js";
import { inEffectOrder, PLOTS_SHOWN } from "./effect-order.js";

function gapBar({ name, missingRate, recentMissingRate: recent = null }: VariableGaps): Markup {
  const at = (share: number): string => `${(100 * share).toFixed(1)}%`;
  const tick =
    recent !== null && html`<line class="rule" x1="${at(recent)}" x2="${at(recent)}" y1="-3" y2="11"/>`;
  return html`<li><span class="name">${name}</span>
<svg class="bar" aria-hidden="true"><rect class="band" width="100%" height="8"/><rect class="filled" width="${at(missingRate)}" height="8"/>${tick}</svg>
<span class="rate">${percent(missingRate)}</span></li>`;
}

function gapPlots(subject: ReportSubject, { history, changes }: ReportTimeline): MarkupContent {
  const { covariates, gaps } = history;
  const surges = new Map(gapSurges(history).map((surge) => [surge.covariate, surge]));
  const draw = timeChartOf(gaps, changes);
  const y = roundAxis("Missing", [0, 1], percentLabel);
  const columns = inEffectOrder(
    subject,
    covariates.map((name, k) => ({ name, k })),
  )
    .filter(({ k }) => gaps.some((period) => period.gaps[k]))
    .sort((a, b) => +surges.has(b.name) - +surges.has(a.name));
  const plots = columns.map(({ name, k }) => {
    const steps = gaps.flatMap(({ start, end, gaps: shares }): ChartPoint[] =>
      shares[k] === null
        ? []
        : [
            [start, shares[k]!],
            [end, shares[k]!],
          ],
    );
    const frame = {
      name: `gaps.${name}`,
      title: `Gaps in ${name}`,
      y,
      height: 80,
      trouble: surges.get(name),
    };
    return draw(frame, (canvas) => canvas.line(steps));
  });
  const records = gaps.flatMap(({ start, end, rows, gaps: shares }) =>
    columns.map(({ name, k }) => ({
      first_day: day(start),
      last_day: day(end - 1),
      rows,
      covariate: name,
      missing: shares[k]!,
    })),
  );
  const lead =
    "Over time, for each covariate that has gaps. Any whose gaps surged come first, and the rest in the order of the table of effects.";
  return (
    plots.length > 0 && [
      note(lead),
      withData(foldedAfter(PLOTS_SHOWN, plots, "covariates", figureGrid), "gaps-over-time", records),
    ]
  );
}

/** Each variable's share of gaps now, and each covariate's over time. */
export function gapsCard(subject: ReportSubject, hasSmallPlots: boolean): MarkupContent {
  const { timeline } = subject;
  const variables = subject.variables.toSorted((a, b) => b.missingRate - a.missingRate);
  if (variables.length === 0) return null;
  const hasRecent = variables.some(({ recentMissingRate }) => typeof recentMissingRate === "number");
  const records = variables.map(({ name, missingRate, recentMissingRate = null }) => ({
    variable: name,
    missing: missingRate,
    ...(hasRecent && { missing_in_newest: recentMissingRate }),
  }));
  return card(
    "gaps",
    "Missing values",
    note(
      `The share of the ${subject.source === "forecasts" ? "window's episodes" : "fitted rows"} that lack each variable, the largest first.`,
      hasRecent && "The tick marks the newest episodes.",
    ),
    withData(html`<ul class="missing">${variables.map(gapBar)}</ul>`, "gaps", records),
    hasSmallPlots && timeline && timeline.history.gaps.length > 1 && gapPlots(subject, timeline),
  );
}
