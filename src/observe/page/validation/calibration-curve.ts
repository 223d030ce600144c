import { percent } from "../../../report/words/numbers.js";
import { roundTicks } from "../../figures/ticks.js";
import { plural, significant, tickLabel } from "../parts/format.js";
import type { ValidationView } from "../parts/view.js";

type Bin = ValidationView["bins"][number];

const [WIDTH, HEIGHT] = [330, 290];
const [LEFT, RIGHT, TOP, BOTTOM] = [58, 316, 8, 252];
const Z_95 = 1.96;

function shape(
  tag: string,
  attributes: Record<string, string | number>,
  ...children: (Node | string)[]
): Node {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/** Wilson's, which holds for a bin with no event too. */
function intervalOf({ observed, patients }: Bin): [low: number, high: number] {
  const weight = Z_95 ** 2 / patients;
  const half = Math.sqrt(weight * observed * (1 - observed) + weight ** 2 / 4);
  const centre = observed + weight / 2;
  return [(centre - half) / (1 + weight), (centre + half) / (1 + weight)];
}

/** What happened against what was forecast, with both axes alike so that the ideal is the diagonal. */
export function calibrationCurve({ bins, isOfEvent, unit }: ValidationView): Node {
  const values = bins.flatMap((bin) => [bin.forecast, bin.observed, ...(isOfEvent ? intervalOf(bin) : [])]);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const margin = 0.04 * (most - least || Math.abs(most) || 1);
  const [from, to] = [isOfEvent ? Math.min(least, 0) : least - margin, most + margin];
  const x = (value: number): number => LEFT + ((RIGHT - LEFT) * (value - from)) / (to - from);
  const y = (value: number): number => BOTTOM - ((BOTTOM - TOP) * (value - from)) / (to - from);
  const label = (value: number): string => (isOfEvent ? `${tickLabel(100 * value)}%` : tickLabel(value));
  const spell = isOfEvent ? percent : significant;

  const grid = roundTicks(from, to, 6).flatMap((tick) => [
    shape("line", { x1: x(tick), x2: x(tick), y1: TOP, y2: BOTTOM }),
    shape("line", { x1: LEFT, x2: RIGHT, y1: y(tick), y2: y(tick) }),
    shape("text", { x: x(tick), y: BOTTOM + 16, "text-anchor": "middle" }, label(tick)),
    shape("text", { x: LEFT - 6, y: y(tick) + 4, "text-anchor": "end" }, label(tick)),
  ]);
  const spreads = (isOfEvent ? bins : []).map((bin) => {
    const [y1, y2] = intervalOf(bin).map(y) as [number, number];
    return shape("line", { class: "spread", x1: x(bin.forecast), x2: x(bin.forecast), y1, y2 });
  });
  const points = bins.map(({ patients, forecast, observed }) => {
    const words = `${plural(patients, "episode")}: forecast ${spell(forecast)}, observed ${spell(observed)}`;
    return shape("circle", { cx: x(forecast), cy: y(observed), r: 3.5 }, shape("title", {}, words));
  });
  const inUnit = unit && !isOfEvent ? `, ${unit}` : "";
  const upright = `translate(11 ${(TOP + BOTTOM) / 2}) rotate(-90)`;
  return shape(
    "svg",
    {
      class: "calibration",
      viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
      role: "img",
      "aria-label": "Calibration curve",
    },
    ...grid,
    shape("line", { class: "ideal", x1: LEFT, y1: BOTTOM, x2: RIGHT, y2: TOP }),
    shape("polyline", { points: bins.map((bin) => `${x(bin.forecast)},${y(bin.observed)}`).join(" ") }),
    ...spreads,
    ...points,
    shape("text", { x: (LEFT + RIGHT) / 2, y: HEIGHT - 4, "text-anchor": "middle" }, "Forecast", inUnit),
    shape("text", { transform: upright, "text-anchor": "middle" }, "Observed", inUnit),
  );
}
