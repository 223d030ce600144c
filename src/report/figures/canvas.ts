import { html, type Markup, type MarkupContent } from "../html/markup.js";
import type { ChartAxis } from "./axes.js";

export type ChartPoint = readonly [x: number, y: number];

export interface PlotArea {
  readonly left: number;
  readonly right: number;
  readonly top: number;
  readonly bottom: number;
}

/** A value far off an axis is drawn no further than this many lengths of it away. */
const FURTHEST = 20;

export const pixels = (value: number): number => Math.round(10 * value) / 10;
const within = (value: number, least: number, most: number): number => Math.min(Math.max(value, least), most);

/** Draws marks in a chart's plot area, from values on its axes. Class names are those of `FIGURE_STYLE`. */
export class ChartCanvas {
  constructor(
    readonly area: PlotArea,
    private readonly xAxis: ChartAxis,
    private readonly yAxis: ChartAxis,
  ) {}

  x(value: number): number {
    const { left, right } = this.area;
    return pixels(left + (right - left) * within(this.xAxis.place(value), -FURTHEST, FURTHEST));
  }

  y(value: number): number {
    const { top, bottom } = this.area;
    return pixels(bottom - (bottom - top) * within(this.yAxis.place(value), -FURTHEST, FURTHEST));
  }

  line(points: readonly ChartPoint[], className = "line"): Markup {
    return this.clipped(html`<polyline class="${className}" points="${this.spelt(points)}"/>`);
  }

  band(lower: readonly ChartPoint[], upper: readonly ChartPoint[]): Markup {
    return this.clipped(
      html`<polygon class="band" points="${this.spelt([...lower, ...upper.toReversed()])}"/>`,
    );
  }

  /** `tip` is shown when the pointer rests on it. */
  dot([x, y]: ChartPoint, tip: string, className = "point"): Markup {
    return html`<circle class="${className}" cx="${this.x(x)}" cy="${this.y(y)}" r="3"><title>${tip}</title></circle>`;
  }

  whisker(x: number, low: number, high: number): Markup {
    const [y1, y2] = [low, high].map((end) => within(this.y(end), this.area.top, this.area.bottom));
    return html`<line class="whisker" x1="${this.x(x)}" x2="${this.x(x)}" y1="${y1}" y2="${y2}"/>`;
  }

  horizontal(y: number, className = "guide"): Markup {
    const { left, right } = this.area;
    return html`<line class="${className}" x1="${left}" x2="${right}" y1="${this.y(y)}" y2="${this.y(y)}"/>`;
  }

  vertical(x: number, className: string): Markup {
    const { top, bottom } = this.area;
    return html`<line class="${className}" x1="${this.x(x)}" x2="${this.x(x)}" y1="${top}" y2="${bottom}"/>`;
  }

  /** Shades the plot's whole height between two values. */
  shade(from: number, to: number, className: string): Markup {
    const { top, bottom } = this.area;
    const width = pixels(this.x(to) - this.x(from));
    return this.clipped(
      html`<rect class="${className}" x="${this.x(from)}" y="${top}" width="${width}" height="${bottom - top}"/>`,
    );
  }

  /** Sets text beside a place, on the side that has room. */
  label(x: number, y: number, text: string): Markup {
    const isLeft = x > this.area.right - 40;
    return html`<text x="${pixels(x + (isLeft ? -5 : 5))}" y="${pixels(y)}" text-anchor="${isLeft ? "end" : "start"}">${text}</text>`;
  }

  private spelt(points: readonly ChartPoint[]): string {
    return points.map(([x, y]) => `${this.x(x)},${this.y(y)}`).join(" ");
  }

  /** An inner `svg` hides what runs off it, and needs no id, of which a page may hold only one each. */
  private clipped(marks: MarkupContent): Markup {
    const { left, right, top, bottom } = this.area;
    const [y, width, height] = [top - 1, right - left, bottom - top + 2];
    return html`<svg x="${left}" y="${y}" width="${width}" height="${height}" viewBox="${left} ${y} ${width} ${height}">${marks}</svg>`;
  }
}
