import { mayCurve } from "../regression/curves/choice.js";
import { nonlinearFeatures } from "../regression/diagnostics/straightness.js";
import type { Refitted } from "./refitted.js";

/** The covariates that were fitted as straight lines and clearly need a curve. */
function notStraight({ options, table, window, design, observations, regression }: Refitted): string[] {
  const { columns, features } = table.scales;
  const straight = [...features.keys()].filter((j) => {
    const { column, level } = features[j]!;
    return level < 0 && regression.factors[j]! > 0 && !mayCurve(columns[column]!, options);
  });
  if (straight.length === 0 || regression.separating.length > 0) return [];
  const nonlinear = nonlinearFeatures({ table, window, observations, ...regression.residuals }, straight);
  if (nonlinear.length === 0) return [];
  const names = nonlinear.map((j) => design.terms[j]!.name).join(", ");
  return [
    `not-straight: the outcome does not follow ${names} in a straight line, so predictions would gain from curves or a transform`,
  ];
}

/** The covariates that were named in `curves` and got none. */
function noCurve({ options, table, bases }: Refitted): string[] {
  if (typeof options.curves !== "object") return [];
  const names = table.scales.columns.flatMap((column, c) =>
    mayCurve(column, options) && !bases.has(c) ? column.name : [],
  );
  if (names.length === 0) return [];
  return [`no-curve: too few values, or too few that differ, leave ${names.join(", ")} in a straight line`];
}

export const shapeWarnings = (refitted: Refitted): string[] => [
  ...notStraight(refitted),
  ...noCurve(refitted),
];
