import { html, Markup, type MarkupContent } from "../html/markup.js";
import type { ChartAxis } from "./axes.js";
import { ChartCanvas, pixels } from "./canvas.js";
import { FIGURE_STYLE } from "./style.js";

const WIDTH = 300;
const LINE = 14;
/** About the width of a character of a label, and how many of a title's fit on a line. */
export const CHARACTER = 6.4;
const TITLE_LENGTH = 38;

export interface ChartFrame {
  /** The name of the figure's SVG file. */
  readonly name: string;
  readonly title: string;
  readonly x: ChartAxis;
  readonly y: ChartAxis;
  /** Of the plot area. */
  readonly height?: number;
  /** What each kind of mark stands for, by its class. */
  readonly legend?: Readonly<Record<string, string | false>>;
}

export const shortened = (text: string, length: number): string =>
  text.length > length ? `${text.slice(0, length - 1)}…` : text;

function titleLines(title: string): string[] {
  if (title.length <= TITLE_LENGTH) return [title];
  const space = title.lastIndexOf(" ", TITLE_LENGTH);
  const cut = space > 0 ? space : TITLE_LENGTH;
  return [title.slice(0, cut), shortened(title.slice(cut).trim(), TITLE_LENGTH)];
}

/** A whole drawing as a file of its own, on white. */
export function svgFile(title: string, width: number, height: number, marks: MarkupContent): string {
  return html`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">
<title>${title}</title><style>${new Markup(FIGURE_STYLE)}</style><rect class="paper" width="${width}" height="${height}"/>
${marks}
</svg>
`.text;
}

/** A chart with its title, axes and legend. It is attached as an SVG file too. */
export function chart(frame: ChartFrame, draw: (canvas: ChartCanvas) => MarkupContent): Markup {
  const { name, title, x, y, height: plotHeight = 140 } = frame;
  const lines = titleLines(title);
  const widestTick = Math.max(4, ...y.ticks.map(({ label }) => label.length));
  const left = Math.round((y.label ? 24 : 8) + CHARACTER * widestTick);
  const top = 14 + LINE * lines.length;
  const area = { left, right: WIDTH - 20, top, bottom: top + plotHeight };
  const canvas = new ChartCanvas(area, x, y);
  const legend = legendOf(frame.legend ?? {}, area.bottom + 48);
  const height = area.bottom + 38 + LINE * legend.length;
  const marks = [
    lines.map((line, i) => html`<text class="title" x="2" y="${LINE * (i + 1)}">${line}</text>`),
    axesOf(canvas, frame),
    draw(canvas),
    legend,
  ];
  const inPage = html`<svg class="chart" data-name="${name}" viewBox="0 0 ${WIDTH} ${height}" role="img" aria-label="${title}">${marks}</svg>\n`;
  return inPage.attaching({ name, svg: svgFile(title, WIDTH, height, marks) });
}

function axesOf(canvas: ChartCanvas, { x, y }: ChartFrame): MarkupContent {
  const { left, right, top, bottom } = canvas.area;
  const centred = (at: number, down: number, text: string | undefined): MarkupContent =>
    text && html`<text x="${at}" y="${bottom + down}" text-anchor="middle">${text}</text>`;
  return [
    x.ticks.map(({ value, label, under }) => [
      canvas.vertical(value, "grid"),
      centred(canvas.x(value), 15, label),
      centred(canvas.x(value), 28, under),
    ]),
    y.ticks.map(({ value, label }) => [
      canvas.horizontal(value, "grid"),
      html`<text x="${left - 5}" y="${pixels(canvas.y(value) + 4)}" text-anchor="end">${label}</text>`,
    ]),
    centred((left + right) / 2, 31, shortened(x.label, TITLE_LENGTH)),
    y.label &&
      html`<text transform="translate(11 ${(top + bottom) / 2}) rotate(-90)" text-anchor="middle">${shortened(y.label, 30)}</text>`,
  ];
}

/** One line for each entry. */
function legendOf(legend: NonNullable<ChartFrame["legend"]>, top: number): Markup[] {
  const entries = Object.entries(legend).filter(([, words]) => words);
  return entries.map(([className, words], i) => {
    const y = top + LINE * i;
    const isArea = className === "band" || className === "trouble";
    const isDot = ["point", "hollow", "chosen"].includes(className);
    const sample = isArea
      ? html`<rect class="${className}" x="4" y="${y - 9}" width="20" height="10"/>`
      : isDot
        ? html`<circle class="${className}" cx="14" cy="${y - 4}" r="3"/>`
        : html`<line class="${className}" x1="4" x2="24" y1="${y - 4}" y2="${y - 4}"/>`;
    return html`${sample}<text x="30" y="${y}">${words}</text>`;
  });
}
