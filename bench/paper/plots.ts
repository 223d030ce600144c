import { errorsOf, METHODS, type Method, OURS, optimalRate, type Results, rivalsIn } from "./measure.js";
import type { Scenario } from "./settings.js";
import { lines, roundTop, stackedBars, svgFigure } from "./svg-chart.js";

const COLOURS: Record<Method, string> = {
  Full: "#000000",
  CC: "#999999",
  CC0: "#663300",
  SCC: "#cc79a7",
  ML: "#e69f00",
  ILSE: "#009e73",
  paper: "#d55e00",
  wide: "#56b4e9",
  tuned: "#0072b2",
};

/** The complete cases and maximum likelihood can be so far off that they would flatten the rest. */
const SETS_THE_SCALE: Method[] = ["Full", "ILSE", ...OURS];
const HEADROOM = 1.3;

/** Of Scenario 1's nine noise levels, the paper plots R² = 0.2, 0.5 and 0.8. */
function plottedSettings({ axis }: Scenario, results: Results) {
  const rows = results.map(({ title, settings }) =>
    settings
      .filter((_, k) => settings.length < 9 || k % 3 === 1)
      .map(({ label, runs }) => ({ title: `${title}, ${axis} = ${label}`, runs })),
  );
  return { settings: rows.flat(), columns: Math.max(rows[0]!.length, 2) };
}

function msePlot(scenario: Scenario, results: Results) {
  const { settings, columns } = plottedSettings(scenario, results);
  const charts = settings.map(({ title, runs }) => ({
    title,
    labels: METHODS,
    series: [
      {
        name: "Squared bias",
        colour: "#d55e00",
        values: METHODS.map((method) => errorsOf(runs, method).squaredBias),
      },
      {
        name: "Variance",
        colour: "#56b4e9",
        values: METHODS.map((method) => errorsOf(runs, method).variance),
      },
    ],
    top: roundTop(HEADROOM * Math.max(...SETS_THE_SCALE.map((method) => errorsOf(runs, method).mse))),
  }));
  return svgFigure(`${scenario.title}. MSE`, charts, columns, stackedBars);
}

function nadPlot(scenario: Scenario, results: Results) {
  const { settings, columns } = plottedSettings(scenario, results);
  const charts = settings.map(({ title, runs }) => ({
    title,
    labels: runs[0]!.beta.map((_, j) => `X${j + 1}`),
    series: METHODS.map((name) => ({ name, colour: COLOURS[name], values: errorsOf(runs, name).nad })),
    top: roundTop(HEADROOM * Math.max(...SETS_THE_SCALE.flatMap((method) => errorsOf(runs, method).nad))),
  }));
  return svgFigure(
    `${scenario.title}. NAD by coefficient; a hollow point is off the scale`,
    charts,
    columns,
    lines,
  );
}

function optimalRatePlot(scenario: Scenario, results: Results, ours: Method) {
  const field = [ours, ...rivalsIn(scenario)];
  const charts = results.map(({ title, settings }) => ({
    title,
    labels: settings.map(({ label }) => label),
    series: field.map((name) => ({
      name,
      colour: COLOURS[name],
      values: settings.map(({ runs }) => optimalRate(runs, name, field)),
    })),
    top: 1,
  }));
  return svgFigure(`${scenario.title}. Optimal rate by ${scenario.axis}`, charts, 2, lines);
}

/** SVG texts by the end of their file name. */
export function plotsOf(scenario: Scenario, results: Results): Record<string, string> {
  return {
    mse: msePlot(scenario, results),
    ...Object.fromEntries(
      OURS.map((ours) => [`optimal-rate-${ours}`, optimalRatePlot(scenario, results, ours)]),
    ),
    ...(scenario.penalised ? {} : { nad: nadPlot(scenario, results) }),
  };
}
