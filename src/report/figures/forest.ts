import { html, type Markup, type MarkupContent } from "../html/markup.js";
import type { BoundedValue } from "../words/coefficient-columns.js";
import { type ChartAxis, exactAxis, logAxis } from "./axes.js";
import { CHARACTER, shortened, svgFile } from "./chart.js";

const ROW_HEIGHT = 20;
const TRACK_WIDTH = 320;
const LONGEST_LABEL = 70;
/** Keeps the exponential of a wild effect finite. */
const WIDEST_LOG_RATIO = 12;

export interface ForestRow {
  readonly label: string;
  /** On a scale that all rows share. Of a ratio, the logarithm. */
  readonly effect: BoundedValue | null;
  readonly isHollow: boolean;
}

const share = (at: number): string => `${(100 * Math.min(1, Math.max(0, at))).toFixed(2)}%`;

/** A forest plot, drawn row by row for a table's cells, or whole for a file. */
export class ForestPlot {
  private readonly axis: ChartAxis;

  /** The axis spans 0 and every significant effect. A very wide interval is cut off, or it would flatten the others. */
  constructor(
    private readonly rows: readonly ForestRow[],
    private readonly isRatio: boolean,
  ) {
    const effects = rows.flatMap(({ effect }) => effect ?? []);
    const ends = effects.flatMap(({ low, high }) => [low, high]);
    const typicalEnd = ends.map(Math.abs).sort((a, b) => a - b)[ends.length >> 1] ?? 0;
    const sure = effects.filter(({ low, high }) => low * high > 0).map(({ value }) => 2 * Math.abs(value));
    const reach = Math.min(Math.max(5 * typicalEnd, ...sure), isRatio ? WIDEST_LOG_RATIO : Infinity);
    const covered = [0, ...ends.map((end) => Math.min(Math.max(end, -reach), reach))];
    const margin = 0.04 * (Math.max(...covered) - Math.min(...covered));
    this.axis = isRatio
      ? logAxis("", covered.map(Math.exp))
      : exactAxis("", [Math.min(...covered) - margin, Math.max(...covered) + margin]);
  }

  /** The labels of the ticks, for the head of the table. */
  head(): Markup {
    return html`<svg class="track" aria-hidden="true">${this.tickLabels()}</svg>`;
  }

  cell(row: ForestRow): Markup {
    return html`<svg class="track" aria-hidden="true">${this.marks(row)}</svg>`;
  }

  file(title: string, footnote: string): string {
    const labels = this.rows.map(({ label }) => shortened(label, LONGEST_LABEL));
    const left = Math.round(16 + CHARACTER * Math.max(20, ...labels.map(({ length }) => length)));
    const track = (y: number, marks: MarkupContent): Markup =>
      html`<svg x="${left}" y="${y}" width="${TRACK_WIDTH}" height="${ROW_HEIGHT}" overflow="visible">${marks}</svg>`;
    const bottom = 28 + ROW_HEIGHT * this.rows.length;
    return svgFile(title, Math.max(left + TRACK_WIDTH + 24, 7.5 * title.length), bottom + 46, [
      html`<text class="title" x="2" y="14">${title}</text>`,
      this.rows.map((row, i) => {
        const y = 28 + ROW_HEIGHT * i;
        return html`<text x="2" y="${y + 14}">${labels[i]}</text>${track(y, this.marks(row))}\n`;
      }),
      track(bottom, this.tickLabels()),
      html`<text x="2" y="${bottom + 38}">${footnote}</text>`,
    ]);
  }

  private place(effect: number): number {
    return this.axis.place(this.isRatio ? Math.exp(effect) : effect);
  }

  private tickLabels(): Markup[] {
    const { ticks, place } = this.axis;
    return ticks.map(
      ({ value, label }) =>
        html`<text x="${share(place(value))}" y="14" text-anchor="middle">${label}</text>`,
    );
  }

  private marks({ effect, isHollow }: ForestRow): MarkupContent {
    const rule = (at: number, className: string): Markup =>
      html`<line class="${className}" x1="${share(at)}" x2="${share(at)}" y1="0" y2="100%"/>`;
    const grid = [
      this.axis.ticks.map(({ value }) => rule(this.axis.place(value), "grid")),
      rule(this.place(0), "rule"),
    ];
    if (!effect) return grid;
    const [at, from, to] = [this.place(effect.value), this.place(effect.low), this.place(effect.high)];
    const arrow = (x: string, width: number): Markup =>
      html`<svg x="${x}" y="50%" overflow="visible"><path class="point" d="M0 0l${width} -3v6z"/></svg>`;
    return [
      grid,
      html`<line class="whisker" x1="${share(from)}" x2="${share(to)}" y1="50%" y2="50%"/>`,
      from < 0 && arrow("0", 6),
      to > 1 && arrow("100%", -6),
      at >= 0 &&
        at <= 1 &&
        html`<circle class="${isHollow ? "hollow" : "point"}" cx="${share(at)}" cy="50%" r="3.5"/>`,
    ];
  }
}
