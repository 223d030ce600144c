export interface Series {
  readonly name: string;
  readonly colour: string;
  readonly values: readonly number[];
}

export interface Chart {
  readonly title: string;
  readonly labels: readonly string[];
  readonly series: readonly Series[];
  /** The top of the axis. What lies above is cut off there. */
  readonly top: number;
}

const CELL = { width: 400, height: 250 };
const PLOT = { left: 52, top: 36, width: 330, height: 178 };
const HEADER = 62;

const text = (x: number, y: number, content: string, anchor = "middle", size = 11) =>
  `<text x="${x}" y="${y}" text-anchor="${anchor}" font-size="${size}">${content}</text>`;

const xOf = (chart: Chart, k: number) => PLOT.left + ((k + 0.5) * PLOT.width) / chart.labels.length;
const yOf = (chart: Chart, value: number) => PLOT.top + PLOT.height * (1 - Math.min(value / chart.top, 1));

/** The next round number up that divides into four round steps. */
export function roundTop(value: number) {
  const unit = 10 ** Math.floor(Math.log10(value));
  return unit * [1, 1.2, 1.6, 2, 2.4, 3.2, 4, 6, 8, 10].find((step) => step * unit >= value)!;
}

function frame(chart: Chart) {
  const rules = [0, 0.25, 0.5, 0.75, 1].map((share) => {
    const y = yOf(chart, share * chart.top);
    const label = text(PLOT.left - 6, y + 4, `${+(share * chart.top).toPrecision(3)}`, "end");
    return `<path d="M${PLOT.left} ${y}h${PLOT.width}" stroke="#ddd"/>${label}`;
  });
  const labels = chart.labels.map((label, k) => text(xOf(chart, k), PLOT.top + PLOT.height + 16, label));
  return [text(PLOT.left, 14, chart.title, "start", 13), ...rules, ...labels].join("");
}

/** A hollow point has been cut off. */
export function lines(chart: Chart) {
  return chart.series.flatMap(({ colour, values }) => [
    `<polyline points="${values.map((value, k) => `${xOf(chart, k)},${yOf(chart, value)}`).join(" ")}" fill="none" stroke="${colour}" stroke-width="1.5"/>`,
    ...values.map(
      (value, k) =>
        `<circle cx="${xOf(chart, k)}" cy="${yOf(chart, value)}" r="3" stroke="${colour}" fill="${value > chart.top ? "white" : colour}"/>`,
    ),
  ]);
}

/** A bar that would pass the top is shrunk to fit, with its parts in proportion. Each carries its total. */
export function stackedBars(chart: Chart) {
  const width = (0.7 * PLOT.width) / chart.labels.length;
  return chart.labels.flatMap((_, k) => {
    const total = chart.series.reduce((sum, { values }) => sum + values[k]!, 0);
    let bottom = yOf(chart, 0);
    const parts = chart.series.map(({ colour, values }) => {
      const height = (PLOT.height * values[k]!) / Math.max(total, chart.top);
      bottom -= height;
      return `<rect x="${xOf(chart, k) - width / 2}" y="${bottom}" width="${width}" height="${height}" fill="${colour}"/>`;
    });
    const label = `${total > chart.top ? "↑" : ""}${+total.toPrecision(2)}`;
    return [...parts, text(xOf(chart, k), bottom - 3, label, "middle", 10)];
  });
}

/** A grid of charts with the same series, under one title and legend. */
export function svgFigure(title: string, charts: readonly Chart[], columns: number, marks: typeof lines) {
  const [width, height] = [columns * CELL.width, HEADER + Math.ceil(charts.length / columns) * CELL.height];
  const legend = charts[0]!.series.map(({ name, colour }, k) => {
    const x = PLOT.left + 100 * k;
    return `<rect x="${x}" y="36" width="12" height="12" fill="${colour}"/>${text(x + 17, 46, name, "start")}`;
  });
  const cells = charts.map((chart, k) => {
    const [x, y] = [(k % columns) * CELL.width, HEADER + Math.floor(k / columns) * CELL.height];
    return `<g transform="translate(${x} ${y})">${frame(chart)}${marks(chart).join("")}</g>`;
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif">`,
    `<rect width="100%" height="100%" fill="white"/>`,
    text(PLOT.left, 22, title, "start", 15),
    ...legend,
    ...cells,
    "</svg>\n",
  ].join("\n");
}
