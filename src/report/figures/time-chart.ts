import type { Departure } from "../../validation/history/changes.js";
import type { Period } from "../../validation/history/periods.js";
import type { Markup, MarkupContent } from "../html/markup.js";
import type { ModelChange } from "../subject.js";
import { timeAxis } from "./axes.js";
import type { ChartCanvas } from "./canvas.js";
import { type ChartFrame, chart } from "./chart.js";

/** Nearer than this many pixels to the next, a change of model is marked without its name. */
const LABEL_ROOM = 34;

export type TimeChart = (
  frame: Omit<ChartFrame, "x"> & { readonly trouble?: Departure | null | undefined },
  draw: (canvas: ChartCanvas) => MarkupContent,
) => Markup;

/** Returns a maker of charts that span these periods, mark each change of the serving model, and shade any trouble. */
export function timeChartOf(periods: readonly Period[], changes: readonly ModelChange[]): TimeChart {
  const [from, to] = [periods[0]!.start, periods.at(-1)!.end];
  const x = timeAxis([from, to]);
  const marked = changes.filter(
    ({ streamTime }) => streamTime !== null && streamTime >= from && streamTime <= to,
  );
  const marks = (canvas: ChartCanvas): MarkupContent =>
    marked.map(({ streamTime, shortName }, i) => {
      const at = canvas.x(streamTime!);
      const hasRoom = i === marked.length - 1 || canvas.x(marked[i + 1]!.streamTime!) - at > LABEL_ROOM;
      return [
        canvas.vertical(streamTime!, "change"),
        hasRoom && canvas.label(at, canvas.area.top + 10, shortName),
      ];
    });
  return ({ trouble, ...frame }, draw) => {
    const legend = {
      ...frame.legend,
      trouble: trouble ? "Changed by more than chance" : false,
      change: marked.length > 0 && "Change of the serving model",
    } as const;
    return chart({ ...frame, x, legend }, (canvas) => [
      trouble && canvas.shade(trouble.start, trouble.end ?? to, "trouble"),
      marks(canvas),
      draw(canvas),
    ]);
  };
}
